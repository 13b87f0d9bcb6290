// The buttons of something that goes step by step.
import { button, html } from "../widgets/dom";

const SPEEDS: [name: string, pause: number][] = [
  ["Slow", 1200],
  ["Steady", 500],
  ["Fast", 80],
];

export interface Playable {
  /** Each ends when the result is drawn. */
  restart(): unknown;
  back(): unknown;
  /** Tells whether there is reason to go on. */
  step(): boolean | Promise<boolean>;
}

export class Player {
  private readonly play = button("Play", () => (this.run ? this.pause() : this.begin()), { class: "play" });
  private readonly speed = html(
    "select",
    { "aria-label": "Speed" },
    ...SPEEDS.map(([name]) => html("option", {}, name)),
  );
  readonly controls: HTMLElement[];
  /** Stands for the playing that is going on. */
  private run: object | undefined;

  constructor(private readonly playable: Playable) {
    const once = (act: () => unknown) => (): unknown => {
      this.pause();
      return act();
    };
    this.speed.selectedIndex = 1;
    this.controls = [
      button("Restart", once(playable.restart)),
      button("Back", once(playable.back)),
      button("Step", once(playable.step), { class: "primary" }),
      this.play,
      this.speed,
    ];
  }

  pause(): void {
    this.run = undefined;
    this.play.textContent = "Play";
  }

  private async begin(): Promise<void> {
    const run = {};
    this.run = run;
    this.play.textContent = "Pause";
    while (this.run === run && (await this.playable.step())) {
      await new Promise((resolve) => setTimeout(resolve, SPEEDS[this.speed.selectedIndex]?.[1]));
    }
    if (this.run === run) this.pause();
  }
}
