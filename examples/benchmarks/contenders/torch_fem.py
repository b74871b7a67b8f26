"""torch-fem with its default solver, in double precision."""

from typing import Any

import numpy as np
import torch
import torchfem
from torchfem.materials import IsotropicElasticity1D

from contenders import Analysis, Truss


def build(truss: Truss) -> Analysis:
    torch.set_default_dtype(torch.float64)
    material = IsotropicElasticity1D(float(truss.E[0]))
    model = torchfem.Truss(torch.tensor(truss.coordinates), torch.tensor(truss.connectivity).long(), material)
    model.constraints, model.forces = torch.tensor(truss.fixed), torch.tensor(truss.loads)

    def analyse(areas: np.ndarray) -> dict[str, Any]:
        model.areas = torch.tensor(areas, requires_grad=True)
        displacements, *_ = model.solve(differentiable_parameters=model.areas)
        (gradient,) = torch.autograd.grad((displacements * model.forces).sum(), model.areas)
        return {"displacements": displacements.detach().numpy(), "gradient": gradient.numpy()}

    return analyse
