"""The first generation of any problem, as tables."""

from disyunta.engines.run import checked_engine
from disyunta.explain.tables import GenerationTables
from disyunta.model.code.arithmetic import Floats
from disyunta.model.trees.frozen import Model
from disyunta.thesis.options import Options


def first_generation(
    model: Model, options: Options, engine: str, draws: Floats | None = None
) -> GenerationTables:
    """Watch an engine breed one generation."""
    options = options._replace(generations=1)
    module = checked_engine(engine, model, options)
    record, _ = module.observe(model, options, draws)
    quotients = module.quotients(model, options, record["scores.rows"])
    return GenerationTables(model, options, record, quotients)
