// A Simulator is the page's end of the WebSocket. It has one request under way at a time, and gathers
// later ones into the next, so that a dragged control cannot build up a queue.
export class Simulator {
  socket = new Worker('socket.js');
  serial = 0;
  busy = false;
  queue = [];
  waiting = [];

  // receive is given each update. It sees settings only when they answer all that has been asked.
  constructor(receive) {
    this.socket.onmessage = ({data}) => {
      if (data.settings?.serial === this.serial) this.next();
      if (this.busy) delete data.settings;
      receive(data);
      if (!this.busy) for (const wake of this.waiting.splice(0)) wake();
    };
    // A browser keeps a page that has been left, which would go on holding one of the console's seats.
    addEventListener('pagehide', () => this.socket.terminate());
    addEventListener('pageshow', ({persisted}) => persisted && location.reload());
  }

  // tell sends what needs no answer.
  tell(request, ports = []) {
    this.socket.postMessage(request, ports);
  }

  // ask sends a request in its turn.
  ask(request) {
    const last = this.queue.at(-1), subject = r => Object.keys(r) + Object.keys(r.set ?? {});
    if (last && subject(last) === subject(request)) this.queue.pop();
    this.queue.push(request);
    if (!this.busy) this.next();
  }

  next() {
    this.busy = this.queue.length > 0;
    if (this.busy) this.tell({...this.queue.shift(), serial: ++this.serial});
  }

  // settled waits until every request has been answered.
  async settled() {
    if (this.busy) await new Promise(wake => this.waiting.push(wake));
  }
}
