from types import SimpleNamespace

from lobelab_dashboard.serving import guesses


def test_an_address_gets_thirty_guesses_in_any_minute(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(guesses, "time", clock)
    wrong = guesses.Guesses()
    for clock.now in range(30):
        assert not wrong.are_used_up("one")
        wrong.add("one")
    clock.now = 59
    assert wrong.are_used_up("one") and not wrong.are_used_up("another")
    clock.now = 60.5
    assert not wrong.are_used_up("one")
    wrong.add("one")
    assert wrong.are_used_up("one")
