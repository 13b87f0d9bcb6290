// The interface of the views in the right pane, and a base class for the views of a single sentence.
import type { Pointer } from "../answers";
import type { Project } from "../project/project";
import { LatestRequest } from "../protocol/connection";
import type { SelectedSentence } from "../suite/suite-pane";
import { html } from "../widgets/dom";
import { withInlineCode } from "../widgets/formatting";
import { userMessage } from "../widgets/notifications";

export interface View {
  readonly element: HTMLElement;
  /** Called when the view becomes visible, and when the sentence or the files change while the view is visible. */
  update(sentence: SelectedSentence | undefined): void;
  /** Called when the user switches to another view. */
  deactivate(): void;
}

/** A view that sends one request about the selected sentence, and renders the response. */
export abstract class SentenceRequestView<Result> implements View {
  protected readonly body = html("div", { class: "body" });
  private readonly errorBanner = html("p", { class: "banner", role: "status", hidden: true });
  readonly element = html("div", { class: "view" }, this.errorBanner, this.body);
  protected sentence: SelectedSentence | undefined;
  private readonly latestRequest = new LatestRequest();
  /** The text of the sentence that the body currently shows. */
  private renderedText: string | undefined;

  constructor(
    protected readonly project: Project,
    private readonly method: string,
  ) {
    this.body.hidden = true;
  }

  protected abstract requestParams(sentence: Pointer): object;
  protected abstract render(response: Result): void;
  /** Discards the state that belongs to the previous sentence. */
  protected abstract resetState(): void;

  update(sentence: SelectedSentence | undefined): void {
    if (sentence?.text !== this.sentence?.text) this.resetState();
    this.sentence = sentence;
    this.refresh();
  }

  deactivate(): void {
    this.latestRequest.supersede();
  }

  protected async refresh(): Promise<void> {
    const signal = this.latestRequest.supersede();
    if (!this.sentence) return this.showError("Choose a sentence, or type one.");
    const { pointer, text } = this.sentence;
    this.element.ariaBusy = "true";
    try {
      const response = await this.project.workbenchRequest<Result>(this.method, this.requestParams(pointer), signal);
      [this.errorBanner.hidden, this.body.hidden, this.body.inert, this.renderedText] = [true, false, false, text];
      this.render(response);
    } catch (error) {
      const message = userMessage(error);
      if (message) this.showError(message.replace(/^[a-z]/, (letter) => letter.toUpperCase()));
    }
    if (!signal.aborted) this.element.ariaBusy = "false";
  }

  /**
   * Shows an error. The last result for the same sentence stays visible but inert, because a grammar often has errors
   * while it is being typed.
   */
  private showError(message: string): void {
    this.errorBanner.replaceChildren(html("span", {}, ...withInlineCode(message)));
    this.errorBanner.hidden = false;
    this.body.inert = true;
    this.body.hidden = !this.sentence || this.sentence.text !== this.renderedText;
    this.element.ariaBusy = "false";
  }
}
