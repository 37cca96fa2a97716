import numpy as np
import pytest

from bridge.control.reposition.rolling.drives import Drives
from bridge.control.reposition.rolling.lots.arcs import best_arcs
from bridge.control.reposition.rolling.lots.prices import STEPS, Arcs, Model, settle
from bridge.control.reposition.rolling.lots.stock import Stocks, appraise


def model_on_a_line(standing, requests, ride_worth=10.0, spaces=np.inf, passes=100):
    """From lot to lot takes a step and a half, and costs 1. Requests come from step 8 on, and no ride returns."""
    lots, none = len(standing), np.zeros(0, np.int64)
    model = Model(
        step_s=100.0,
        softness=0.1,
        usual_flow=0.5,
        spaces=float(spaces),
        arcs=Arcs(none, none, np.zeros(0), np.zeros(0)),
        spread=np.ones(lots),
        requests=np.outer(requests, np.arange(STEPS) >= 8).astype(float),
        ride_worth=np.full((lots, STEPS), ride_worth),
        stock=np.ones((lots, STEPS)),
        leaving=np.zeros((lots, STEPS)),
        **{name: np.zeros((lots, STEPS + 2)) for name in ("price", "supply", "returns", "arriving")},
    )
    model.supply[:, 0] = standing
    apart = np.abs(np.subtract.outer(np.arange(lots), np.arange(lots))).astype(float)
    for _ in range(passes):
        model.arcs = best_arcs(model, Drives(None, 150 * apart, 0.0, apart))
        settle(model, 100)
    return model


def served(model):
    return model.requests * (1 - np.exp(-model.stock))


@pytest.mark.parametrize(
    ("standing", "requests"),
    [
        ([200, 0], [0, 2]),
        ([10, 0], [1, 2]),
        ([30, 0, 0, 5, 0, 40], [0, 1, 0.1, 0, 2, 0.01]),
        ([3000, 0, 500], [1, 50, 3]),
    ],
)
def test_at_the_settled_prices_no_vehicle_is_made_or_lost(standing, requests):
    model = model_on_a_line(standing, requests)
    change = (model.supply + model.arriving)[:, :STEPS] - model.leaving - served(model)
    assert model.stock == pytest.approx(change.cumsum(axis=1), abs=0.05)
    assert model.leaving.sum() == pytest.approx(model.arriving.sum())


def test_where_vehicles_abound_one_is_worth_the_drive_that_brings_it():
    model = model_on_a_line([200, 0], [0, 2])
    assert model.price[0, 16] == pytest.approx(0, abs=0.02)
    assert model.price[1, 16] == pytest.approx(1 + 0.1 * np.log(2 / model.usual_flow), abs=0.05)
    assert served(model).sum() > 0.95 * model.requests.sum()


def test_where_they_are_scarce_one_is_worth_nearly_a_ride():
    model = model_on_a_line([5, 0], [0, 2])
    assert 9.5 < model.price[1, 8] < 10.2 and served(model).sum() == pytest.approx(5, abs=0.2)


@pytest.mark.parametrize("ride_worth", [0.4, -1.0])
def test_however_many_riders_are_lost_no_vehicle_is_worth_more_than_their_ride(ride_worth):
    model = model_on_a_line([200, 0], [0, 50], ride_worth)
    assert model.price[1, 8:STEPS].max() < ride_worth + 0.15 and model.arriving[1].sum() < 0.1


def test_a_lot_holds_little_more_than_its_spaces():
    assert model_on_a_line([12, 0, 0], [0, 0, 0]).stock[0, 8] > 11
    assert model_on_a_line([12, 0, 0], [0, 0, 0], spaces=5).stock[:, 8].max() < 6


@pytest.mark.parametrize(("lots", "neighbours"), [(3, 2), (20, 5), (400, 10)])
def test_the_more_lots_there_are_the_more_arcs_each_has(lots, neighbours):
    arcs = model_on_a_line(np.ones(lots), np.zeros(lots), passes=1).arcs
    assert np.bincount(arcs.origin).min() == np.bincount(arcs.target).min() == neighbours


def appraised(requests, returns, due, bid=0.0, ask=10.0, chance=0.0):
    """A ride is worth 10, and a vehicle that no rider takes 2."""
    moments = len(due)
    steady = {"requests": requests / moments, "returns": returns / moments, "ride_worth": 10.0}
    steady |= {"bid": bid, "ask": ask, "can_buy": chance, "more": 0.0, "fewer": 0.0}
    stocks = Stocks(
        due=np.array([[*due, 0]]),
        can_sell=chance,
        alone=np.array([moments]),
        **{name: np.full((1, moments + 1), value) for name, value in steady.items()},
    )
    appraise(stocks, 0, 2.0)
    return stocks.more[0], stocks.fewer[0]


def drawn_losses(requests, returns, due, slots=20, draws=4000):
    """The mean riders lost, where every event is drawn. The draws are the same in every call."""
    rng, stock, lost = np.random.default_rng(0), np.zeros(draws), 0.0
    for slot in range(slots * len(due)):
        stock += 0 if slot % slots else due[slot // slots]
        stock += rng.poisson(returns / slots / len(due), draws) - rng.poisson(requests / slots / len(due), draws)
        lost, stock = lost - stock.clip(max=0).mean(), stock.clip(min=0)
    return lost


@pytest.mark.parametrize("moment", [0, 5])
@pytest.mark.parametrize(
    ("requests", "returns", "due"),
    [
        (0.3, 0, {0: 1, 5: 1}),
        (4, 3, {0: 2, 5: 1}),
        (5, 0, {0: 1, 5: 3}),
        (2, 1, {0: 3, 2: -2, 5: 1}),
        (50, 25, {0: 9, 5: 15}),
    ],
)
def test_a_vehicle_is_worth_the_riders_that_it_saves_on_drawn_days(requests, returns, due, moment):
    due = np.array([due.get(at, 0) for at in range(10)])
    fewer_lose, lose, more_lose = (
        drawn_losses(requests, returns, due + extra * (np.arange(10) == moment)) for extra in (-1, 0, 1)
    )
    more, fewer = appraised(requests, returns, due)
    saved = (np.array([more[moment], fewer[moment]]) - 2) / 8
    assert saved == pytest.approx([lose - more_lose, fewer_lose - lose], abs=0.05)


def test_a_chance_to_trade_draws_a_vehicles_worth_to_the_bid_or_the_ask():
    spare, needed = (0.0, 0.0, [5] + [0] * 19), (1.0, 0.0, [0] * 20)
    assert appraised(*spare)[1][0] == pytest.approx(2)
    assert appraised(*spare, bid=3.0, chance=0.1)[1][0] == pytest.approx(3 - 0.9**19)
    assert 3 < appraised(*needed, ask=3.0, chance=0.5)[0][0] < 4 < 7 < appraised(*needed)[0][0]
