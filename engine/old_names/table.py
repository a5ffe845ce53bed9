"""What the engine's names of earlier releases are called today. An entry is never removed."""

from engine.old_names.finder import OldNames

OLD_NAMES = OldNames(
    names={
        "engine.fleet.certainty": {"Doubts": "Uncertainty"},
        "engine.fmea.items": {"counted": "weighted_positions", "incomplete": "incomplete_warnings"},
        "engine.fmea.rpn": {
            "FIVE_STEPS": "engine.fmea.scales:FIVE_STEPS",
            "TEN_STEPS": "engine.fmea.scales:TEN_STEPS",
            "criteria": "engine.fmea.scales:criteria",
        },
        "engine.fuzzy": {"drawn": "triangular_quantile"},
        "engine.maps.dynamics": {"Course": "Trajectory"},
        "engine.maps.learning": {"Lesson": "LearningProblem", "Recipe": "LearningSettings"},
        "engine.maps.study": {
            "Explored": "MapResult",
            "explore": "run_map",
            "unsettled": "convergence_warnings",
        },
        "engine.planning.optimiser": {"total": "total_gain"},
        "engine.prioritising.closeness": {"transformed": "score_out_of_100"},
        "engine.reliability.hindsight": {"captured": "share_captured"},
    }
)
