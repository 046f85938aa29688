// A Simulator is the page's end of the connection, whose WebSocket a worker holds (socket.js).
//
// It has one request under way at a time. A later one waits, and takes the place of a waiting one with the same
// subject, so that a dragged control cannot build up a queue.
export class Simulator {
  // connection is 'opening', 'open', 'silent' if the server has stopped answering, 'full' if it has all the
  // listeners that it may, or 'closed'.
  connection = 'opening';

  #worker = new Worker('socket.js');
  #serial = 0;
  // #underWay is the request that has been sent and not yet answered, or null. Like each that is #waiting, it has
  // the request itself, its subject, its refusals so far, and the function that resolves its promise.
  #underWay = null;
  #waiting = [];
  #onSettled = [];

  // receive is given each update. It sees settings only when they answer all that has been asked, and an error only
  // if no request is under way.
  constructor(receive) {
    this.#worker.onmessage = ({data}) => {
      try {
        this.#takeUpdate(data, receive);
      } finally {
        this.#worker.postMessage({ready: true});
      }
    };

    // A browser keeps a page that has been left, which would go on counting as one of the console's listeners.
    addEventListener('pagehide', () => this.#worker.terminate());
    addEventListener('pageshow', event => {
      if (event.persisted) {
        location.reload();
      }
    });
  }

  // hasSession reports whether there is a session that will hear requests, even if it is late in answering.
  get hasSession() {
    return this.connection === 'open' || this.connection === 'silent';
  }

  // busy reports whether a request is yet to be answered.
  get busy() {
    return this.#underWay !== null;
  }

  // tell sends a request that needs no answer.
  tell(request) {
    this.#worker.postMessage({request});
  }

  // ask sends a request in its turn, and returns a promise of its refusals. That gives null if the request is never
  // answered: if another takes its place, or there is no session.
  ask(request, subject) {
    if (!this.hasSession) {
      return Promise.resolve(null);
    }
    if (subject !== undefined && this.#waiting.at(-1)?.subject === subject) {
      const superseded = this.#waiting.pop();
      superseded.resolve(null);
    }

    return new Promise(resolve => {
      this.#waiting.push({request, subject, resolve, refusals: []});
      if (!this.busy) {
        this.#sendNext();
      }
    });
  }

  // settled waits until every request has been answered, or the session has ended.
  async settled() {
    if (this.busy) {
      await new Promise(resolve => this.#onSettled.push(resolve));
    }
  }

  // connectSound gives the worker a port, over which it exchanges sound with the audio thread.
  connectSound(port) {
    this.#worker.postMessage({soundPort: port}, [port]);
  }

  // limitBacklog says how many chunks of sound may be unanswered before the simulator is sent no more.
  limitBacklog(chunks) {
    this.#worker.postMessage({maxBacklog: chunks});
  }

  #sendNext() {
    this.#underWay = this.#waiting.shift() ?? null;
    if (this.#underWay !== null) {
      this.#serial++;
      this.tell({...this.#underWay.request, serial: this.#serial});
    }
  }

  // #takeUpdate matches an update to the request that is under way, and passes the rest of it on.
  #takeUpdate(update, receive) {
    this.connection = update.connection ?? this.connection;
    const {menu, ...rest} = update;

    // A new session begins with its menu. What is asked in answer makes the settings that come with it stale.
    if (menu) {
      receive({menu});
    }
    if (this.busy && rest.error) {
      this.#underWay.refusals.push(...rest.error.split('\n'));
      delete rest.error;
    }
    if (this.busy && rest.settings?.serial === this.#serial) {
      this.#underWay.resolve(this.#underWay.refusals);
      this.#sendNext();
    }
    if (!this.hasSession) {
      this.#abandonRequests();
    }

    if (this.busy) {
      delete rest.settings;
    }
    receive(rest);
    if (!this.busy) {
      this.#onSettled.splice(0).forEach(resolve => resolve());
    }
  }

  // #abandonRequests gives up those that a session has left unanswered. The error that ended it may be among their
  // refusals.
  #abandonRequests() {
    const unanswered = this.busy ? [this.#underWay, ...this.#waiting] : [];
    for (const {resolve, refusals} of unanswered) {
      resolve(refusals.length > 0 ? refusals : null);
    }
    this.#underWay = null;
    this.#waiting = [];
  }
}
