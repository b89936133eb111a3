"""Cases with known answers, and walls on every shape of cell."""
import pytest

from harness.ducts import DUCTS
from harness.validation import answers, walls
from harness.validation.study import Study


@pytest.mark.parametrize("check", [*answers.CHECKS, walls.rough_walls], ids=lambda f: f.__name__)
def test_a_known_answer(tmp_path, check):
    study = Study("", tmp_path, 1)
    check(study)
    assert study.rows and study.passed, study.table()


@pytest.mark.parametrize("duct, shape", DUCTS)
def test_friction_and_heat_on_any_cell(tmp_path, duct, shape):
    mesh = walls.make_mesh(tmp_path, duct, shape, 100)
    for model in walls.MODELS:
        errors = walls.solve_duct(mesh, duct, model).errors(duct)
        assert walls.is_accurate(errors, shape), (model, errors)


@pytest.mark.parametrize("y_plus", [1, 5, 11, 30])
def test_friction_and_heat_at_any_y_plus(tmp_path, y_plus):
    mesh = walls.make_mesh(tmp_path, "pipe", "hexahedra", y_plus)
    for model in walls.MODELS:
        errors = walls.solve_duct(mesh, "pipe", model).errors("pipe")
        assert walls.is_accurate(errors, "hexahedra"), (model, errors)


def test_turbulence_survives_its_slow_approach_on_fine_triangles(tmp_path):
    mesh = walls.make_mesh(tmp_path, "channel", "triangles", 1)
    for model in walls.MODELS:
        errors = walls.solve_duct(mesh, "channel", model).errors("channel")
        assert walls.is_accurate(errors, "triangles"), (model, errors)


@pytest.mark.parametrize("model", ["k-epsilon", "spalart-allmaras"])
def test_the_wall_layer_is_the_same_on_any_number_of_threads(tmp_path, model):
    mesh = walls.make_mesh(tmp_path, "pipe", "tetrahedra", 100)
    alone, shared = (walls.solve_duct(mesh, "pipe", model, threads=n).errors("pipe")
                     for n in (1, 3))
    assert shared == pytest.approx(alone, abs=1e-3)


@pytest.mark.parametrize("shape, y_plus, settings, advice", [
    ("quadrilaterals", 1, {"turbulence": "k-epsilon"}, "below the 11"),
    ("quadrilaterals", 1, {}, None),
    ("quadrilaterals", 500, {}, "beyond the logarithmic"),
    ("quadrilaterals", 500, {"boundaries.wall.roughness": 0.05}, None),
    ("quadrilaterals", 2, {"boundaries.wall.roughness": 0.1}, "deep within"),
    ("triangles", 100, {}, None),
    ("triangles", 100, {"schemes.convection": "upwind"}, "only the default schemes"),
    ("cut cells", 11, {}, "buffer layer")], ids=str)
def test_the_advice_on_walls(desk, shape, y_plus, settings, advice):
    walls.solve_duct(walls.make_mesh(desk.folder, "channel", shape, y_plus), "channel",
                     "k-omega-sst")
    warnings = desk.run(desk.folder / "k-omega-sst.yaml", settings).summary["warnings"]
    of_walls = [warning for warning in warnings if warning.startswith("wall")]
    assert [advice in warning for warning in of_walls] == ([True] if advice else [])
