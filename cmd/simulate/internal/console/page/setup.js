// The page's model. A Setup holds all that the listener has set, and nothing that playing does. The address is
// written from it, and a new session of the simulator is told it. The simulator makes the saved file from its
// scenario and edits.
//
// What the events have done comes from the simulator in its settings, and what is playing in its status. The page
// only shows those.

// Setup's fields are plain data.
export class Setup {
  // scenario is a name on the menu, or null for the one that the server starts with.
  scenario = null;
  // edits has the value of each scenario key that the listener has set.
  edits = {};
  // monitor says how the call is heard, in the simulator's own terms. Until the simulator has answered, it lacks
  // whatever is left to that, such as the ear that a scenario is meant for.
  monitor = {speaker: 'a', channel: 0, station: 0, tune_hz: 0, lower_sideband: false, ideal: false, solo: '', mute: ''};
  // bufferMs is the listener's choice of buffer, or 0 to have one chosen.
  bufferMs = 0;
  // snapshot is the number of the one in use, 1 or 2. other holds the scenario and the edits of the other one, or
  // is null while the two are the same.
  snapshot = 1;
  other = null;
}

// A Call changes the setup as the listener asks, and keeps the simulator in step with it.
//
// Each change is made in the setup at once, and then asked of the simulator. When the simulator has answered all
// that was asked, its account replaces the page's, which undoes whatever it has refused. While there is no
// simulator the changes stay in the setup, and resume tells them to the next.
export class Call {
  setup = new Setup();
  // positionS is how much of the scenario has been played.
  positionS = 0;

  #simulator;
  #notices;
  #onChange;

  // onChange is called after each change of the setup.
  constructor(simulator, notices, onChange) {
    this.#simulator = simulator;
    this.#notices = notices;
    this.#onChange = onChange;
  }

  // adopt takes the simulator's account of what has been set.
  adopt(settings) {
    this.setup.scenario = settings.scenario;
    this.setup.edits = settings.edits;
    this.setup.monitor = settings.monitor;
    this.#onChange();
  }

  // load starts a scenario with no edits.
  load(scenario) {
    this.#startScenario(scenario);
    this.setup.edits = {};
    this.#ask({load: scenario}, 'scenario');
  }

  // edit sets a key. From then on, the scenario's events leave that key alone.
  edit(key, value) {
    this.setup.edits = {...this.setup.edits, [key]: value};
    this.#ask({set: {[key]: value}}, key);
  }

  // release gives a key back to the scenario and its events.
  release(key) {
    const edits = {...this.setup.edits};
    delete edits[key];
    this.recall({scenario: this.setup.scenario, edits});
  }

  // recall takes up other edits. The call plays on, if the scenario is the same.
  recall({scenario, edits}) {
    if (scenario !== this.setup.scenario) {
      this.#startScenario(scenario);
    }
    this.setup.edits = edits;
    this.#ask({load: scenario, edits});
  }

  // flipTo puts away the scenario and the edits that are in use, and recalls those of a numbered snapshot.
  flipTo(snapshot) {
    const {setup} = this;
    if (snapshot === setup.snapshot) {
      return;
    }
    const inUse = {scenario: setup.scenario, edits: setup.edits};
    const recalled = setup.other ?? inUse;
    setup.other = inUse;
    setup.snapshot = snapshot;
    this.recall(recalled);
  }

  restart() {
    this.positionS = 0;
    this.#ask({restart: true}, 'restart');
  }

  // setMonitor changes some fields of the monitor.
  setMonitor(changes) {
    this.setup.monitor = {...this.setup.monitor, ...changes};
    this.#ask({monitor_changes: changes}, `monitor ${Object.keys(changes)}`);
  }

  setBuffer(bufferMs) {
    this.setup.bufferMs = bufferMs;
    this.#onChange();
  }

  // replace takes up a whole setup, such as that of an address. The listener's voice is no part of an address, and
  // stays as it is. It returns a promise of the refusals.
  replace(setup) {
    if (setup.scenario !== this.setup.scenario) {
      this.positionS = 0;
    }
    setup.monitor.voice = this.setup.monitor.voice;
    this.setup = setup;
    return this.#ask(this.#wholeSetup());
  }

  // resume tells a new session the whole setup, and has it go on from where the last one had got to.
  resume() {
    this.#ask({...this.#wholeSetup(), restart: true, at_s: this.positionS});
  }

  // #wholeSetup returns the request that gives a simulator this setup, whatever it had before.
  #wholeSetup() {
    const {scenario, edits, monitor} = this.setup;
    return {load: scenario, edits, monitor_changes: monitor};
  }

  // #startScenario does in the setup what the simulator does when it loads a scenario.
  #startScenario(scenario) {
    this.positionS = 0;
    this.setup.scenario = scenario;
    this.setup.monitor = {...this.setup.monitor, ear: undefined, channel: 0, station: 0, tune_hz: 0};
  }

  // #ask shows the changed setup, sends a request, and lists and returns its refusals. Requests with the same
  // subject, such as those of one slider, take each other's place, and so do their refusals.
  async #ask(request, subject) {
    const answer = this.#simulator.ask(request, subject);
    this.#onChange();

    const refusals = await answer;
    if (refusals !== null) {
      this.#notices.addFaults(refusals, subject);
    }
    return refusals ?? [];
  }
}
