// What the views of the third pane have in common.
import type { Pointer } from "../answers";
import type { Project } from "../project/project";
import { Latest } from "../protocol/connection";
import type { Subject } from "../suite/suite-pane";
import { html } from "../widgets/dom";
import { prose } from "../widgets/formatting";
import { messageOf } from "../widgets/notifications";

export interface View {
  readonly element: HTMLElement;
  /** It is in sight, and its sentence or the files may have changed. */
  update(subject: Subject | undefined): void;
  /** It has gone out of sight. */
  leave(): void;
}

/** A view of one sentence, drawn from one request's answer. */
export abstract class SentenceBased<Answer> implements View {
  protected readonly body = html("div", { class: "body" });
  private readonly trouble = html("p", { class: "banner", role: "status", hidden: true });
  readonly element = html("div", { class: "view" }, this.trouble, this.body);
  protected subject: Subject | undefined;
  private readonly latest = new Latest();
  /** The sentence that the body shows. */
  private drawn: string | undefined;

  constructor(
    protected readonly project: Project,
    private readonly method: string,
  ) {
    this.body.hidden = true;
  }

  protected abstract params(sentence: Pointer): object;
  protected abstract draw(answer: Answer): void;
  /** Forgets what the user did with the last sentence. */
  protected abstract restart(): void;

  update(subject: Subject | undefined): void {
    if (subject?.text !== this.subject?.text) this.restart();
    this.subject = subject;
    this.refresh();
  }

  leave(): void {
    this.latest.next();
  }

  protected async refresh(): Promise<void> {
    const signal = this.latest.next();
    if (!this.subject) return this.fail("Choose a sentence, or type one.");
    const { pointer, text } = this.subject;
    this.element.ariaBusy = "true";
    try {
      const answer = await this.project.ask<Answer>(this.method, this.params(pointer), signal);
      [this.trouble.hidden, this.body.hidden, this.body.inert, this.drawn] = [true, false, false, text];
      this.draw(answer);
    } catch (error) {
      const message = messageOf(error);
      if (message) this.fail(message.replace(/^[a-z]/, (letter) => letter.toUpperCase()));
    }
    if (!signal.aborted) this.element.ariaBusy = "false";
  }

  /** The same sentence stays in sight, since a grammar that is being typed has errors every few keys. */
  private fail(message: string): void {
    this.trouble.replaceChildren(html("span", {}, ...prose(message)));
    this.trouble.hidden = false;
    this.body.inert = true;
    this.body.hidden = !this.subject || this.subject.text !== this.drawn;
    this.element.ariaBusy = "false";
  }
}
