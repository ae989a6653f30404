"""The models. A new one is a file beside these and a name in the tuple below."""

from solvers.models import contact, endemic, saturated, two_group, vector
from solvers.models.base import Model

MODELS: dict[str, Model] = {
    module.MODEL.name: module.MODEL for module in (endemic, contact, two_group, saturated, vector)
}

__all__ = ["MODELS", "Model"]
