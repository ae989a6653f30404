// Dash loads these files in name order. Each adds one member to this object.
window.epifront = {};
