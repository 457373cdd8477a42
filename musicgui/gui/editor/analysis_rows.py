"""The editor's rows for the analysis. Those that the data have no use for are left out."""

from musicgui.analysis.settings import COUPLINGS, METHODS
from musicgui.gui.running.runner import Runner
from musicgui.gui.state.document import Document
from musicgui.gui.widgets.fields import Form
from musicgui.imaging.subspace import check_rank, shapes_of
from musicgui.project.scenario import Scenario
from musicgui.project.settings.setting_names import SIDE_TITLES
from musicgui.units.numerals import typed_whole


class AnalysisRows:
    def __init__(self, form: Form[Scenario], document: Document, runner: Runner) -> None:
        self._form, self._document, self._runner = form, document, runner
        tip = "What the views show. The untruncated forms are the paper's, taken literally: any noise ruins them."
        form.value_choice("Image", tip, METHODS, "analysis.method")
        tip = "How many singular vectors of F count as signal. It shapes the image, not the fit. Empty: estimated."
        self._rank = form.value_field("Rank", tip, "analysis.rank", self._typed_rank, str, "automatic")
        tip = "MUSIC uses the receivers. If those lie in one plane and the sources do not, use both sides."
        self._side = form.value_choice("From", tip, SIDE_TITLES, "analysis.side")
        tip = "Fit the multiple-scattering model, for the count, error bars and α. Off: the image's plain peaks."
        form.check("Fit the model", tip, "analysis.fit")
        tip = "The fit also learns the rig's faults, such as each channel's gain. Off: the rig is taken as stated."
        form.check("Self-calibration", tip, "analysis.self_calibration")
        tip = "α needs the data's scale. Multiple scattering can reveal it; otherwise the data must be calibrated."
        form.value_choice("Scale", tip, COUPLINGS, "analysis.coupling")
        tip = "Entries far from the low-rank model of the others are left out, unless this is on."
        self._outliers = form.check("Keep outliers", tip, "analysis.keep_outliers")

    def _typed_rank(self, text: str) -> int:
        rank, frame = typed_whole(text), self._runner.frame
        if frame and self._runner.current and (subspaces := frame.run.outcome.subspaces):
            check_rank(rank, shapes_of(subspaces), self._document.scenario.analysis.side)
        return rank

    def refresh(self, scenario: Scenario) -> None:
        form, frame, analysis = self._form, self._runner.frame, scenario.analysis
        if frame and not frame.quick:
            self._rank.setPlaceholderText("automatic" + f" ({frame.result.rank})" * (not analysis.rank))
        subspace = not frame or bool(frame.run.outcome.subspaces)
        form.set_visible(self._rank, subspace or not analysis.fit or bool(analysis.rank))  # else it counts the peaks
        form.set_visible(self._side, (subspace and analysis.method != "tfm") or analysis.side != "observation")
        echoes = bool(frame and frame.run.outcome.data.timed)  # which are not searched for outliers
        form.set_visible(self._outliers, (subspace and not echoes) or analysis.keep_outliers)
