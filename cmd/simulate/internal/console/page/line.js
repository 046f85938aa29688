import {$, all, write} from './dom.js';
import {clamp, number} from './format.js';
import {listensElsewhere} from './mixer.js';
import {middleOf, widthOf} from './plan.js';
import {isSlide} from './range.js';

// A mouse that has moved this far is dragging, and not clicking. The receiver follows sooner, to be tuned finely.
const minViewDragPx = 4;
const minReceiverDragPx = 1;
// receiverReachPx is how far beside the receiver it can still be gripped.
const receiverReachPx = 8;
// The wheel zooms by a factor of e for each wheelPxPerNeper that it scrolls, and one event counts at most maxWheelPx.
const wheelPxPerNeper = 300;
const maxWheelPx = 100;
// pilotReachShare is how near to a pilot the pointer must be to name it, as a share of the view.
const pilotReachShare = 1 / 400;

// A LinePanel works a Spectrum from the panel's buttons and boxes, the pointer and the keyboard.
export class LinePanel {
  #spectrum;
  #call;
  // #grip describes the press of a pointer that is still down, or is null.
  #grip = null;
  // #shown is the monitor that the boxes show.
  #shown = {};

  constructor(spectrum, call) {
    this.#spectrum = spectrum;
    this.#call = call;
    this.#listenToInputs();
    for (const canvas of all('#line canvas')) {
      this.#listenToPointer(canvas);
    }
    $('#spectrum').addEventListener('keydown', event => this.#press(event));
  }

  // setPlan takes the plan that the simulator has sent.
  setPlan(sent) {
    this.#spectrum.setPlan(sent);
    for (const button of all('[data-span]')) {
      const widthHz = Number(button.dataset.span);
      button.hidden = widthHz < Infinity && widthHz >= widthOf(sent);
    }
    $('#channel').max = sent.carriers_hz.length;

    const kHz = hz => number(hz / 1000);
    write($('#return'), sent.return ? `B to A is at ${kHz(sent.return.low_hz)}–${kHz(sent.return.high_hz)} kHz` : '');
  }

  show({monitor}) {
    // A box is left alone unless its value has changed, since the listener may be typing in it.
    if (monitor.channel !== this.#shown.channel) {
      $('#channel').value = monitor.channel || '';
    }
    if (monitor.tune_hz !== this.#shown.tune_hz) {
      $('#carrier').value = monitor.tune_hz / 1000;
    }
    this.#shown = monitor;

    const isTuning = monitor.tune_hz > 0;
    $('#sideband').value = monitor.lower_sideband ? 'lower' : 'upper';
    $('#tune').ariaPressed = isTuning;
    $('#receiver').hidden = !isTuning;
    $('#channel').parentElement.hidden = isTuning;
    $('#back').disabled = !listensElsewhere(monitor);
    this.#spectrum.drawSoon();
  }

  #listenToInputs() {
    const spectrum = this.#spectrum;
    const call = this.#call;

    for (const button of all('[data-span]')) {
      button.addEventListener('click', () => spectrum.zoomTo(Number(button.dataset.span)));
    }
    $('#back').addEventListener('click', () => spectrum.returnToCall());
    $('#sideband').addEventListener('change', ({target}) => spectrum.setSideband(target.value === 'lower'));
    $('#channel').addEventListener('change', ({target}) => {
      if (target.reportValidity()) {
        call.setMonitor({channel: Number(target.value)});
      }
    });
    $('#tune').addEventListener('click', () => {
      if (spectrum.receiver === null) {
        spectrum.tuneIn();
      } else {
        call.setMonitor({tune_hz: 0});
      }
    });
    $('#carrier').addEventListener('change', ({target}) => {
      if (target.valueAsNumber > 0) {
        spectrum.tune(1000 * target.valueAsNumber);
      }
      target.value = call.setup.monitor.tune_hz / 1000;
      spectrum.revealReceiver();
    });
  }

  #listenToPointer(canvas) {
    canvas.addEventListener('pointerdown', event => {
      canvas.setPointerCapture(event.pointerId);
      this.#grip = {
        x: event.offsetX,
        y: event.offsetY,
        viewLowHz: this.#spectrum.view.low_hz,
        carrierHz: this.#isOnReceiver(event) ? this.#spectrum.receiver.carrierHz : null,
        isDrag: false,
      };
    });
    canvas.addEventListener('pointermove', event => {
      if (this.#grip !== null) {
        this.#drag(event);
      }
      canvas.classList.toggle('tuning', this.#isOnReceiver(event));
      this.#describe(this.#hzAt(event));
    });
    canvas.addEventListener('pointerup', event => {
      if (this.#grip?.isDrag === false) {
        this.#spectrum.pick(this.#hzAt(event));
      }
      this.#grip = null;
    });
    canvas.addEventListener('pointercancel', () => {
      this.#grip = null;
    });

    const zoomByWheel = event => {
      event.preventDefault();
      const scrolledPx = clamp(event.deltaY, -maxWheelPx, maxWheelPx);
      this.#spectrum.zoom(Math.exp(scrolledPx / wheelPxPerNeper), this.#hzAt(event));
    };
    canvas.addEventListener('wheel', zoomByWheel, {passive: false});
  }

  // #drag moves what has been gripped, the receiver or the view, once the pointer has gone far enough.
  #drag(event) {
    const grip = this.#grip;
    const rightPx = event.offsetX - grip.x;
    if (event.pointerType === 'mouse') {
      grip.isDrag ||= Math.abs(rightPx) > (grip.carrierHz === null ? minViewDragPx : minReceiverDragPx);
    } else {
      grip.isDrag ||= isSlide(rightPx, event.offsetY - grip.y);
    }
    if (!grip.isDrag) {
      return;
    }

    const draggedHz = rightPx * this.#hzPerPixel;
    if (grip.carrierHz === null) {
      this.#spectrum.look(grip.viewLowHz - draggedHz, widthOf(this.#spectrum.view));
    } else {
      this.#spectrum.tune(grip.carrierHz + draggedHz);
    }
  }

  #press(event) {
    const spectrum = this.#spectrum;
    const {view} = spectrum;
    const stepHz = Math.max(widthOf(view) / 10, spectrum.plan.spacingHz);
    if (event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }

    switch (event.key) {
      case '+':
      case '=': // which share a key
        spectrum.zoom(1 / 2, middleOf(view));
        break;
      case '-':
        spectrum.zoom(2, middleOf(view));
        break;
      case 'ArrowLeft':
        spectrum.look(view.low_hz - stepHz, widthOf(view));
        break;
      case 'ArrowRight':
        spectrum.look(view.low_hz + stepHz, widthOf(view));
        break;
      case 'Home':
        spectrum.look(0, Infinity);
        break;
      case 'Enter':
        spectrum.pick(middleOf(view));
        break;
      case 'Escape':
        spectrum.returnToCall();
        break;
      default:
        return;
    }
    event.preventDefault();
    this.#describe(middleOf(spectrum.view));
  }

  get #hzPerPixel() {
    return widthOf(this.#spectrum.view) / $('#spectrum').clientWidth;
  }

  #hzAt({offsetX}) {
    return this.#spectrum.view.low_hz + offsetX * this.#hzPerPixel;
  }

  #isOnReceiver(event) {
    const {receiver} = this.#spectrum;
    if (receiver === null) {
      return false;
    }
    const reachHz = widthOf(receiver) / 2 + receiverReachPx * this.#hzPerPixel;
    return Math.abs(this.#hzAt(event) - middleOf(receiver)) < reachHz;
  }

  #describe(hz) {
    const {plan, view} = this.#spectrum;
    write($('#pointer'), plan.describe(hz, pilotReachShare * widthOf(view)));
  }
}
