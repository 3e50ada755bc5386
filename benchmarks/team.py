"""Ten browsers at once, each with its own data: who sees what, and how the server's memory grows."""

import psutil
from playwright.sync_api import expect

from benchmarks.driving import PATIENCE_MS, Visitor, chromium, serve

USERS, ROUNDS = 10, 16


def table(user: int, turn: int) -> bytes:
    """A made-up table that its stress's name and its number of devices tell apart from all others."""
    failures = [2, 5, 9, 4, 13, 10, 9, 15, 18]
    rows = (f"{500 * (1 + k % 3)},{60 + 20 * (k // 3)},{20 + user + USERS * turn},{n}" for k, n in enumerate(failures))
    return "\n".join([f"Hours,Temperature of user{user} (°C),Tested,Failed", *rows]).encode()


def main() -> None:
    with chromium() as browser, serve() as server:
        memory = psutil.Process(server.pid).memory_info
        visitors = [Visitor(browser, f"{server.url}/data") for _ in range(USERS)]
        print(f"{USERS} browsers open: {memory().rss // 2**20} MB")
        for turn in range(ROUNDS):
            for user, visitor in enumerate(visitors):
                visitor.upload(f"user{user}.csv", table(user, turn))
                expect(visitor.headline).to_contain_text(f"85 of {9 * (20 + user + USERS * turn):,} devices")
            for title in ("Estimate", "Intervals", "Influence", "Data"):
                # All ten click before any is waited for, so that their runs overlap.
                for visitor in visitors:
                    visitor.page.get_by_role("link", name=title, exact=True).first.click()
                for user, visitor in enumerate(visitors):
                    expect(visitor.page.locator("h1")).to_have_text(title, timeout=PATIENCE_MS)
                    expect(visitor.headline.first).to_contain_text(f"of user{user}", timeout=PATIENCE_MS)
                    seen = visitor.page.content()
                    if leaks := [other for other in range(USERS) if other != user and f"user{other}" in seen]:
                        raise SystemExit(f"user{user} sees the data of {leaks}")
            print(
                f"after upload {turn + 1} by everyone: {memory().rss // 2**20} MB, nobody sees another's data",
                flush=True,
            )


if __name__ == "__main__":
    main()
