// The Restart, Back, Step and Play controls, which the steppers and the chart view share.
import { button, html } from "../widgets/dom";

const SPEEDS: [name: string, delayMs: number][] = [
  ["Slow", 1200],
  ["Steady", 500],
  ["Fast", 80],
];

export interface Playable {
  /** Returns to the initial state. Like `back` and `step`, it finishes when the new state has been drawn. */
  restart(): unknown;
  back(): unknown;
  /** Advances one step, and returns whether playback should continue. */
  step(): boolean | Promise<boolean>;
}

export class Player {
  private readonly playButton = button("Play", () => (this.playbackToken ? this.pause() : this.play()), {
    class: "play",
  });
  private readonly speedSelect = html(
    "select",
    { "aria-label": "Speed" },
    ...SPEEDS.map(([name]) => html("option", {}, name)),
  );
  readonly controls: HTMLElement[];
  /** Identifies the current playback loop, which stops when this token changes. It is undefined while paused. */
  private playbackToken: object | undefined;

  constructor(private readonly playable: Playable) {
    const pauseThen = (action: () => unknown) => (): unknown => {
      this.pause();
      return action();
    };
    this.speedSelect.selectedIndex = 1;
    this.controls = [
      button("Restart", pauseThen(playable.restart)),
      button("Back", pauseThen(playable.back)),
      button("Step", pauseThen(playable.step), { class: "primary" }),
      this.playButton,
      this.speedSelect,
    ];
  }

  pause(): void {
    this.playbackToken = undefined;
    this.playButton.textContent = "Play";
  }

  private async play(): Promise<void> {
    const token = {};
    this.playbackToken = token;
    this.playButton.textContent = "Pause";
    while (this.playbackToken === token && (await this.playable.step())) {
      await new Promise((resolve) => setTimeout(resolve, SPEEDS[this.speedSelect.selectedIndex]?.[1]));
    }
    if (this.playbackToken === token) this.pause();
  }
}
