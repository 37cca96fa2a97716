"""The mean of like days: Dandl et al. 2019, (13). With one day, it is the training day of Spieser et al."""

from scipy import sparse

from bridge.arrays import Floats
from bridge.control.forecasts.tally import Forecaster, Geography, Tally
from bridge.demand.trips import Trips


class History(Forecaster):
    """Forecasts the mean of earlier days like this one."""

    def __init__(self, days: list[Trips], geography: Geography, days_asked: int = 0) -> None:
        self._days = [Tally(day, geography) for day in days]
        self._days_asked = days_asked

    @property
    def warnings(self) -> list[str]:
        if len(self._days) >= self._days_asked:
            return []
        return [
            f"forecast.days is {self._days_asked}, but the forecast rests on {len(self._days)}: the demand file holds "
            "no more like days. Add earlier weeks to it, or lower forecast.days."
        ]

    def departures(self, from_s: float, to_s: float) -> Floats:
        return self._mean([day.departures(from_s, to_s) for day in self._days])

    def arrivals(self, from_s: float, to_s: float) -> Floats:
        return self._mean([day.arrivals(from_s, to_s) for day in self._days])

    def flows(self, from_s: float, to_s: float) -> sparse.csr_array:
        return self._mean([day.flows(from_s, to_s) for day in self._days])

    @staticmethod
    def _mean(counts: list[Floats] | list[sparse.csr_array]) -> Floats | sparse.csr_array:
        return sum(counts[1:], counts[0]) / len(counts)
