"""For the controls and the editor: models, their parameters, kernels and units."""

from solvers.kernels import DELAY, DISPERSAL, INCIDENCE
from solvers.kernels.base import Kind
from solvers.kernels.delay import Delay
from solvers.kernels.dispersal import MEASURED, Dispersal
from solvers.kernels.incidence import Incidence
from solvers.model.dimensions import Dimension
from solvers.model.library import CUSTOM, LIBRARY, MODELS, Model, typed_model
from solvers.model.names import symbol
from solvers.model.rescaling import (
    DIMENSIONS,
    Scale,
    converted_value,
    rescaled,
    with_kernels_rescaled,
)
from solvers.model.scenario import (
    ModelWarning,
    editable_copy,
    from_library,
    kinds_of,
    model_in,
    warnings_about,
)
from solvers.model.statements import MAX_CHARACTERS
from solvers.model.suggestions import MendableError, steady_ahead, with_line
from solvers.model.system import System, system_of
from solvers.model.typeset import latex_name, latex_rows
from solvers.model.typeset_terms import latex_sum
from solvers.parameter import Parameter, quoted
from solvers.presets import PRESETS, Preset
from solvers.written_numbers import is_typed_number, typed_number

__all__ = [
    "CUSTOM",
    "DELAY",
    "DIMENSIONS",
    "DISPERSAL",
    "INCIDENCE",
    "LIBRARY",
    "MAX_CHARACTERS",
    "MEASURED",
    "MODELS",
    "PRESETS",
    "Delay",
    "Dimension",
    "Dispersal",
    "Incidence",
    "Kind",
    "MendableError",
    "Model",
    "ModelWarning",
    "Parameter",
    "Preset",
    "Scale",
    "System",
    "converted_value",
    "editable_copy",
    "from_library",
    "is_typed_number",
    "kinds_of",
    "latex_name",
    "latex_rows",
    "latex_sum",
    "model_in",
    "quoted",
    "rescaled",
    "steady_ahead",
    "symbol",
    "system_of",
    "typed_model",
    "typed_number",
    "warnings_about",
    "with_kernels_rescaled",
    "with_line",
]
