// A worker that holds the WebSocket. Sound passes straight between it and the audio
// thread, so that drawing the page never delays it.
const socket = new WebSocket(`ws://${location.host}/live`);
socket.binaryType = 'arraybuffer';
let sound = null;

const send = data => socket.readyState === WebSocket.OPEN && socket.send(data);

socket.onmessage = ({data}) => typeof data === 'string' ? postMessage(JSON.parse(data)) : sound?.postMessage(data, [data]);
socket.onclose = () => postMessage({closed: true});

onmessage = ({data, ports}) => {
  if (ports.length > 0) {
    sound = ports[0];
    sound.onmessage = block => send(block.data);
  }
  send(JSON.stringify(data));
};
