import {$, write} from './dom.js';
import {number} from './format.js';
import {onRangeInput} from './range.js';
import {Recording} from './recording.js';

// maxNameLength is how much of a file's name the menu of voices shows.
const maxNameLength = 24;

// A ListeningPanel starts and pauses the sound, and chooses who speaks, with what voice, and whose ear is heard.
export class ListeningPanel {
  #call;
  #sound;
  #notices;
  // #menu is that of the latest session.
  #menu = null;
  // #recording is the listener's own, or null.
  #recording = null;

  constructor(call, sound, notices) {
    this.#call = call;
    this.#sound = sound;
    this.#notices = notices;

    this.#on($('#play'), 'click', () => sound.playing ? this.#pause() : this.#play());
    this.#on($('#voice'), 'change', ({target}) => this.#talkWith(target.value));
    this.#on($('#speaker'), 'change', ({target}) => call.setMonitor({speaker: target.value}));
    this.#on($('#ear'), 'change', ({target}) => call.setMonitor({ear: target.value, channel: 0, tune_hz: 0}));
    this.#on($('#ideal'), 'change', ({target}) => call.setMonitor({ideal: target.checked}));
    this.#on($('#buffer'), 'change', ({target}) => call.setBuffer(Number(target.value)));
    onRangeInput($('#volume'), () => call.setMonitor({volume_db: $('#volume').valueAsNumber}));
    this.#listenForFiles();
  }

  // join takes the menu of a new session, and gives that session the listener's recording.
  async join(menu) {
    this.#menu = menu;
    try {
      await this.#recording?.upload(menu.session);
    } catch (error) {
      this.#setRecording(null);
      this.#fallBack(error.message);
    }
  }

  show({monitor, bufferMs}) {
    $('#voice').value = monitor.voice ?? 'recorded';
    $('#speaker').value = monitor.speaker;
    $('#speaker').parentElement.hidden = $('#voice').value === 'recorded';
    $('#headphones').hidden = monitor.voice !== 'microphone';
    $('#ideal').checked = monitor.ideal;
    $('#buffer').value = bufferMs;
    this.#sound.chooseLag(bufferMs);

    if (monitor.ear !== undefined) {
      $('#ear').value = monitor.ear;
    }
    if (monitor.volume_db !== undefined) {
      const volumeText = `${number(monitor.volume_db)} dB`;
      $('#volume').value = monitor.volume_db;
      $('#volume').ariaValueText = volumeText;
      write($('#volume-db'), volumeText);
    }
  }

  // showPlaying makes the main button offer the opposite of what the sound is doing.
  showPlaying() {
    document.body.classList.toggle('playing', this.#sound.playing);
    write($('#play'), this.#sound.playing ? 'Pause' : 'Listen');
    $('#save-sound').disabled = this.#sound.tape === null;
  }

  // #on handles an event, and lists any error that the handler throws as a fault.
  #on(target, name, handle) {
    target.addEventListener(name, async event => {
      try {
        await handle(event);
      } catch (error) {
        this.#notices.addFaults([error.message]);
      }
    });
  }

  #listenForFiles() {
    this.#on($('#choose'), 'click', () => $('#file').click());
    this.#on($('#file'), 'change', ({target}) => {
      const [file] = target.files;
      target.value = ''; // so that the same file can be chosen again
      return this.#useFile(file);
    });

    for (const name of ['dragover', 'dragleave', 'drop']) {
      this.#on(document, name, event => {
        event.preventDefault();
        document.body.classList.toggle('dropping', name === 'dragover');
      });
    }
    this.#on(document, 'drop', event => this.#useFile(event.dataTransfer.files[0]));
  }

  async #play() {
    await this.#sound.start();
    this.showPlaying();
    await this.#connectInput();
  }

  #pause() {
    this.#sound.pause();
    this.showPlaying();
  }

  async #talkWith(voice) {
    this.#call.setMonitor({voice});
    await this.#connectInput();
  }

  // #connectInput has the microphone open if it is the voice and the sound is running, and otherwise closed.
  async #connectInput() {
    if (this.#call.setup.monitor.voice !== 'microphone' || !this.#sound.running) {
      this.#sound.closeMicrophone();
      return;
    }
    try {
      await this.#sound.openMicrophone(() => this.#fallBack('The microphone has gone'));
    } catch (error) {
      this.#fallBack(`The microphone cannot be used (${error.message})`);
    }
  }

  // #fallBack goes over to the built-in voices, and says why.
  #fallBack(reason) {
    this.#notices.addFaults([`${reason}. The built-in voices are playing instead`]);
    this.#talkWith('recorded');
  }

  // #useFile plays the call from its start, with a file as the listener's voice. If the file cannot be read, nothing
  // changes.
  async #useFile(file) {
    if (!file || this.#menu === null) {
      return;
    }
    const recording = await Recording.open(file, this.#menu.max_recording_bytes);

    // If the session ends meanwhile, the next may begin before this knows of it.
    let session;
    let warnings;
    while (session !== this.#menu.session) {
      session = this.#menu.session;
      warnings = await recording.upload(session);
    }
    this.#setRecording(recording);
    this.#notices.addFaults(warnings ?? [], 'recording');

    this.#call.setMonitor({voice: 'playback'});
    this.#call.restart();
    await this.#play();
  }

  #setRecording(recording) {
    const option = $('#voice [value=playback]');
    this.#recording = recording;
    option.disabled = recording === null;
    option.text = recording?.name.slice(0, maxNameLength) ?? 'A file';
  }
}
