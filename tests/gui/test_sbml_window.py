import epilever
from epilever.scenarios.examples import FOLDER


def choose(user, text):
    file = user.window.menus.recent.parent()
    next(action for action in file.actions() if text in action.text()).trigger()


def test_a_model_is_imported_edited_and_exported(user):
    user.picks = FOLDER / "school-closure.xml"
    user.click(user.window.start.open)
    assert "Guessed: the infected are I." in user.told.pop()
    assert user.wait().status == "ok" and user.page.document.path is None
    user.page.document.edit({"model.parameters.gamma": 0.25}, "Gamma")
    user.picks = user.folder / "mine.xml"
    choose(user, "as SBML")
    assert epilever.import_sbml(user.picks).get("model.parameters.gamma") == 0.25


def test_a_broken_model_is_explained(user):
    user.picks = user.folder / "broken.sbml"
    user.picks.write_text("<sbml>")
    choose(user, "Import SBML")
    assert "cut short" in user.told.pop() and user.page is None
