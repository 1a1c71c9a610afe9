"""Lesson sliders, batched replicates beside single fits, and an individual-level replicate."""

import time

import numpy as np
from streamlit.testing.v1 import AppTest

from benchmarks.harness import Scoreboard, in_fresh_process, seconds
from bwmr_core.dashboard import navigation
from bwmr_core.dashboard.server import ROUTER
from bwmr_core.learn.lessons import LESSONS
from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.registry import METHODS
from bwmr_core.simulation.drawing import draw
from bwmr_core.simulation.repeat import repeat
from bwmr_core.simulation.scenario import scenario

_METHODS = ("bwmr", "ivw", "egger")
_CASE = scenario("case1", beta=0.2)


def one_by_one() -> None:
    random = np.random.default_rng(1)
    for _ in range(3000):
        effects = draw(_CASE, random).effects
        for key in _METHODS:
            METHODS[key].run(effects, FitOptions())


def genotypes() -> None:
    draw(scenario("individual20", level="genotypes"), np.random.default_rng(1))


def slider_times(app: AppTest, key: str) -> list[float]:
    """The whole page's script, at five places of each slider in turn."""
    times = []
    for name, slider in LESSONS[key].sliders.items():
        for value in np.linspace(slider.low, slider.high, 5):
            app.query_params = {"lesson": key, name: str(value)}
            start = time.process_time()
            assert not app.run().exception
            times.append(time.process_time() - start)
    return times


def main() -> None:
    board = Scoreboard()
    fast, slow = seconds(lambda: repeat(_CASE, 3000, _METHODS), 3), seconds(one_by_one, 1)
    board.show("3,000 replicates of 50 SNPs: BWMR, IVW and Egger", fast, "s", high=3)
    board.show("  speed-up over fitting them one by one", slow / fast, "×", low=5)
    cost = in_fresh_process(genotypes)
    board.show("An individual-level replicate from genotypes", cost.seconds, "s")
    board.show("  peak memory", cost.megabytes, "MB", high=1000)
    app = AppTest.from_file(str(ROUTER), default_timeout=60).run()
    app.switch_page(str(navigation.path("learn"))).run()
    time.sleep(3)  # for the libraries that load in the background
    for key in LESSONS:
        times = slider_times(app, key)
        board.show(
            f"Slider, lesson '{key}', median", 1000 * float(np.median(times)), "ms", high=100
        )
        board.show("  slowest position", 1000 * max(times), "ms", high=200)
    board.finish()


if __name__ == "__main__":
    main()
