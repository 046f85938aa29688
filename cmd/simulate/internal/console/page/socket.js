// A worker that holds the WebSocket, and opens another whenever it closes. Sound passes straight between it and the
// audio thread, so that drawing the page never delays that.
//
// Both ways have flow control. A simulator that is behind is sent no more sound, and a page that is behind is sent
// only the newest of each kind of update.

// retryMs is the time between two attempts to reach a server that has gone.
const retryMs = 500;
// silenceMs is how long a server may say nothing before it is taken to have stopped. It speaks twice a second.
const silenceMs = 2500;
// statusFull is the HTTP status of a server that has all the listeners that it may.
const statusFull = 503;

let socket = null;
let connection = 'opening';
let silenceTimer;

// soundPort leads to the audio thread.
let soundPort = null;
// hasRate says that this session has been told the sample rate, without which it takes no sound.
let hasRate = false;
// backlog counts the chunks that have been sent and not answered.
let backlog = 0;
let maxBacklog = 0;
let isDraining = false;

// pageIsReady says that the page has dealt with the last update. heldUpdates wait until it has.
let pageIsReady = true;
const heldUpdates = [];

// connect opens a WebSocket once the server answers. It asks by plain HTTP first, since a page is not told why a
// WebSocket has failed, and since browsers wait ever longer, up to a minute, before they try one that has.
async function connect() {
  const response = await fetch('live').catch(() => null);
  if (response === null || response.status === statusFull) {
    retry(response === null ? 'closed' : 'full');
    return;
  }

  socket = new WebSocket(`ws://${location.host}/live`);
  socket.binaryType = 'arraybuffer';
  socket.onmessage = ({data}) => receive(data);
  socket.onclose = () => retry('closed');
}

// retry forgets the session, tells the page why there is none, and connects again after a while.
function retry(reason) {
  socket = null;
  hasRate = false;
  backlog = 0;
  clearTimeout(silenceTimer);
  setConnection(reason);
  setTimeout(connect, retryMs);
}

function setConnection(state) {
  if (state !== connection) {
    connection = state;
    deliver({connection});
  }
}

// receive takes a message from the server: sound, or the text of an update.
function receive(message) {
  if (typeof message !== 'string') {
    backlog--;
    soundPort?.postMessage(message, [message]);
    return;
  }

  clearTimeout(silenceTimer);
  silenceTimer = setTimeout(() => setConnection('silent'), silenceMs);

  const update = JSON.parse(message);
  if (connection !== 'open') {
    connection = 'open';
    update.connection = connection;
  }
  deliver(update);
}

// deliver gives the page an update when it is ready for one. Until then the update is merged into the last that
// waits, where it takes the place of older parts of the same kinds. Errors add up, and a change of the connection
// keeps its place in the order.
function deliver(update) {
  const last = heldUpdates.at(-1);
  if (last === undefined || update.connection) {
    heldUpdates.push(update);
  } else {
    if (last.error && update.error) {
      update.error = `${last.error}\n${update.error}`;
    }
    Object.assign(last, update);
  }
  deliverHeld();
}

function deliverHeld() {
  if (pageIsReady && heldUpdates.length > 0) {
    pageIsReady = false;
    postMessage(heldUpdates.shift());
  }
}

const isOpen = () => socket?.readyState === WebSocket.OPEN;

function sendRequest(request) {
  if (isOpen()) {
    socket.send(JSON.stringify(request));
    hasRate ||= 'rate_hz' in request;
  }
}

// sendSound sends a chunk of input, or drops it. A simulator that is behind gets no more work until it has finished
// all that it has, since every answer would be late until then.
function sendSound(chunk) {
  isDraining = backlog > (isDraining ? 0 : maxBacklog);
  if (isOpen() && hasRate && !isDraining) {
    socket.send(chunk);
    backlog++;
  }
}

onmessage = ({data}) => {
  if (data.ready) {
    pageIsReady = true;
    deliverHeld();
  }
  if (data.request) {
    sendRequest(data.request);
  }
  if (data.soundPort) {
    soundPort = data.soundPort;
    soundPort.onmessage = event => sendSound(event.data);
  }
  maxBacklog = data.maxBacklog ?? maxBacklog;
};

connect();
