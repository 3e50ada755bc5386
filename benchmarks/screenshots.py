"""Follow docs/tutorial.md in Chromium, and retake the pictures in docs/images."""

from benchmarks.driving import ROOT, Visitor, chromium, serve


def main() -> None:
    with chromium() as browser, serve() as server:
        user = Visitor(browser, f"{server.url}/data")

        def picture(name: str) -> None:
            user.page.mouse.move(0, 0)
            user.page.wait_for_timeout(1500)
            user.page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")
            print(name, *user.tiles.all_inner_texts(), sep="\n")

        user.upload("good_igniters.csv", (ROOT / "docs" / "good_igniters.csv").read_bytes())
        picture("data")
        user.go("Estimate")
        user.fill("Use: Oven", 25)
        user.pick("Unit", "years")
        user.fill("Mission time", 10)
        user.fill("Required reliability", 0.9)
        picture("estimate")
        user.fill("Mission time", 15)
        user.press("What would it take?")
        picture("advice")


if __name__ == "__main__":
    main()
