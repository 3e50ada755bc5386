"""Follow docs/tutorial.md in Chromium, and retake the pictures in docs/images."""

from benchmarks.driving import ROOT, Visitor, chromium, serve


def main() -> None:
    with chromium() as browser, serve() as server:
        user = Visitor(browser, f"{server.url}/data")

        def picture(name: str) -> None:
            user.page.mouse.move(0, 0)
            user.page.wait_for_timeout(1500)
            user.page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")
            print(f"{name}: {user.headline.inner_text()}")

        user.upload("igniters.csv", (ROOT / "docs" / "igniters.csv").read_bytes())
        picture("data")
        user.go("Estimate")
        user.press("Try Arrhenius")
        user.fill("Use: Temperature", 25)
        user.fill("Mission time", 10)
        user.pick("Unit", "years")
        user.fill("Required reliability", 0.75)
        picture("estimate")
        user.go("Influence")
        user.pick("Group", "line 16")
        user.press("Exclude it")
        user.unfold("Model")
        with user.rerun():
            user.page.get_by_text("Constant shape", exact=True).click()
        user.unfold("Model")
        user.go("Report")
        print(user.headline.inner_text())
        user.unfold("Set a reading aside")
        user.page.get_by_role("combobox", name="Reading").click()
        user.page.get_by_role("option", name="Linear").click()
        user.page.get_by_role("textbox", name="Why engineering").fill("The charge decomposes by Arrhenius kinetics")
        user.press("Set it aside")
        user.page.locator("h1").scroll_into_view_if_needed()
        user.main.evaluate("main => main.scrollTo(0, 0)")
        picture("claim")


if __name__ == "__main__":
    main()
