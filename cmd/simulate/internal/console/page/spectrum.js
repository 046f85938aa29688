import {$} from './dom.js';
import {clamp} from './format.js';
import {Plan, middleOf, widthOf} from './plan.js';
import {Plot} from './plot.js';
import {Waterfall} from './waterfall.js';

// minViewHz is the narrowest view: a channel, and a little on each side.
const minViewHz = 5000;
// maxTuningViewHz is the widest view in which the tunable receiver is wide enough to drag.
const maxTuningViewHz = 28000;
// The whole view reaches beyond the plan by this share of its width, or by at least minMarginHz.
const marginShare = 0.03;
const minMarginHz = 1500;
// A column of a sweep is a byte that counts half decibels from this level.
const floorDBm0 = -120;

// A Spectrum shows a band of the line, and picks from it what is heard: a channel, or the tunable receiver.
export class Spectrum {
  // plan is null until the simulator has sent one. view is the band that is shown, which lies within #wholeView.
  plan = null;
  view = null;
  #wholeView = null;
  // receiverBand is what the tunable receiver passes, measured from its carrier.
  receiverBand = null;

  #call;
  #simulator;
  #plot = new Plot($('#spectrum'));
  #waterfall = new Waterfall($('#waterfall'));
  #callChannelNumber = 0;
  #sweep = null;
  #drawIsDue = false;

  constructor(call, simulator) {
    this.#call = call;
    this.#simulator = simulator;
    new ResizeObserver(() => this.drawSoon()).observe($('#spectrum'));
  }

  // setPlan takes the plan that the simulator has sent, and shows all of it.
  setPlan(sent) {
    this.plan = new Plan(sent);
    const {band} = this.plan;
    const marginHz = Math.max(marginShare * widthOf(band), minMarginHz);
    this.#wholeView = {low_hz: Math.max(band.low_hz - marginHz, 0), high_hz: band.high_hz + marginHz};
    this.#sweep = null;
    this.look(0, Infinity);
  }

  // setCallChannel takes the number of the channel that A and B talk on, or 0 if that is not known.
  setCallChannel(channelNumber) {
    if (channelNumber !== this.#callChannelNumber) {
      this.#callChannelNumber = channelNumber;
      this.drawSoon();
    }
  }

  // addSweep takes the newest spectrum, whose columns are in base 64.
  addSweep({low_hz, high_hz, columns}) {
    const levelsDBm0 = Float32Array.from(atob(columns), letter => floorDBm0 + letter.charCodeAt(0) / 2);
    this.#sweep = {low_hz, high_hz, levelsDBm0};
    if (low_hz === this.view.low_hz && high_hz === this.view.high_hz) {
      this.#waterfall.add(levelsDBm0);
    }
    this.#draw();
  }

  // forgetSweep takes away a spectrum that is no longer that of the line.
  forgetSweep() {
    if (this.#sweep !== null) {
      this.#sweep = null;
      this.#waterfall.clear();
      this.drawSoon();
    }
  }

  // look shows a band of some width, as near to starting at lowHz as the line allows.
  look(lowHz, widthHz) {
    const whole = this.#wholeView;
    const allowedWidthHz = clamp(widthHz, minViewHz, widthOf(whole));
    const allowedLowHz = clamp(lowHz, whole.low_hz, whole.high_hz - allowedWidthHz);
    this.view = {low_hz: allowedLowHz, high_hz: allowedLowHz + allowedWidthHz};

    this.announce();
    this.#waterfall.clear();
    this.drawSoon();
  }

  // announce tells the simulator which band is in view.
  announce() {
    if (this.view !== null) {
      this.#simulator.tell({view: this.view});
    }
  }

  // zoom multiplies the view's width by a factor, and keeps one frequency in its place.
  zoom(factor, fixedHz) {
    const widthHz = Math.max(widthOf(this.view) * factor, minViewHz);
    const shareFromLeft = (fixedHz - this.view.low_hz) / widthOf(this.view);
    this.look(fixedHz - shareFromLeft * widthHz, widthHz);
  }

  // zoomTo shows some width, about the largest block that fits in it and holds what is being heard.
  zoomTo(widthHz) {
    const block = this.plan.largestBlockAround(this.receiver ?? this.#heardChannel, widthHz);
    this.look(middleOf(block) - widthHz / 2, widthHz);
  }

  // receiver is the band that the tunable receiver passes, with its carrier, or null while it is off.
  get receiver() {
    const {tune_hz: carrierHz, lower_sideband: isLowerSideband} = this.#call.setup.monitor;
    const {low_hz: nearHz, high_hz: farHz} = this.receiverBand;
    if (carrierHz === 0) {
      return null;
    }
    if (isLowerSideband) {
      return {carrierHz, low_hz: carrierHz - farHz, high_hz: carrierHz - nearHz};
    }
    return {carrierHz, low_hz: carrierHz + nearHz, high_hz: carrierHz + farHz};
  }

  // tune puts the receiver's carrier at a frequency, or as near as the line allows.
  tune(carrierHz, isLowerSideband = this.#call.setup.monitor.lower_sideband) {
    const highestHz = this.#wholeView.high_hz + this.receiverBand.high_hz;
    const allowedHz = clamp(Math.round(carrierHz), 1, highestHz);
    this.#call.setMonitor({channel: 0, station: 0, lower_sideband: isLowerSideband, tune_hz: allowedHz});
  }

  // tuneIn starts the receiver on the channel being heard.
  tuneIn() {
    const {carrierHz, isLowerSideband} = this.#heardChannel;
    this.tune(carrierHz, isLowerSideband);
    this.revealReceiver();
  }

  // setSideband moves the carrier to the other side of the same band, which inverts the speech.
  setSideband(isLowerSideband) {
    const {tune_hz: carrierHz, lower_sideband: wasLowerSideband} = this.#call.setup.monitor;
    if (isLowerSideband !== wasLowerSideband) {
      const acrossHz = this.receiverBand.low_hz + this.receiverBand.high_hz;
      this.tune(isLowerSideband ? carrierHz + acrossHz : carrierHz - acrossHz, isLowerSideband);
    }
  }

  // revealReceiver brings the receiver, if it is on, into view and wide enough to drag.
  revealReceiver() {
    const {receiver, view} = this;
    if (receiver === null) {
      return;
    }
    const isInView = view.low_hz <= receiver.low_hz && receiver.high_hz <= view.high_hz;
    if (!isInView || widthOf(view) > maxTuningViewHz) {
      const widthHz = Math.min(widthOf(view), maxTuningViewHz);
      this.look(middleOf(receiver) - widthHz / 2, widthHz);
    }
  }

  // pick hears the channel at a frequency. If the receiver is on, it is tuned there instead.
  pick(hz) {
    const channel = this.plan.channelAt(hz);
    if (this.receiver !== null) {
      this.tune(channel?.carrierHz ?? hz, channel?.isLowerSideband ?? false);
    } else if (channel) {
      this.#call.setMonitor({channel: channel.number});
    }
  }

  returnToCall() {
    this.#call.setMonitor({channel: 0, station: 0, tune_hz: 0});
  }

  // drawSoon draws before the screen is next painted, once however often it is called.
  drawSoon() {
    if (this.#drawIsDue) {
      return;
    }
    this.#drawIsDue = true;
    requestAnimationFrame(() => {
      this.#drawIsDue = false;
      this.#draw();
    });
  }

  // #heardChannel is the monitored channel or else the call's. Until that is known, it is the middle one.
  get #heardChannel() {
    const {channels} = this.plan;
    const channelNumber = this.#call.setup.monitor.channel || this.#callChannelNumber;
    return channels[channelNumber - 1] ?? channels[Math.floor(channels.length / 2)];
  }

  #draw() {
    if (this.plan === null) {
      return;
    }
    const {channels} = this.plan;
    this.#plot.draw({
      plan: this.plan,
      view: this.view,
      sweep: this.#sweep,
      callChannel: channels[this.#callChannelNumber - 1],
      heardChannel: channels[this.#call.setup.monitor.channel - 1],
      receiver: this.receiver,
    });
  }
}
