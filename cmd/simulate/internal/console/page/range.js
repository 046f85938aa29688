// minSlidePx is how far a finger must move sideways before it is taken to work a slider, and not to scroll the page.
const minSlidePx = 10;

// isSlide reports whether a finger that has moved so far from where it came down is sliding sideways.
export function isSlide(rightPx, downPx) {
  return Math.abs(rightPx) > minSlidePx && Math.abs(rightPx) > Math.abs(downPx);
}

// onRangeInput calls back when the listener has moved a range input on purpose.
//
// A browser moves the thumb to a finger as soon as that lands, before it knows whether the page is being scrolled. So
// while a finger is down the value is put back, until the finger has slid sideways.
export function onRangeInput(range, onInput) {
  // touch has the place where a finger came down and the value then, while it is not known what the finger means.
  let touch = null;

  range.addEventListener('pointerdown', ({pointerType, clientX, clientY}) => {
    touch = pointerType === 'mouse' ? null : {x: clientX, y: clientY, value: range.value};
  });
  range.addEventListener('pointermove', ({clientX, clientY}) => {
    if (touch !== null && isSlide(clientX - touch.x, clientY - touch.y)) {
      touch = null;
    }
  });

  // A scroll cancels the pointer, and the finger is still down then. So it is the touch's own end that counts.
  for (const name of ['pointerup', 'touchend', 'touchcancel', 'keydown']) {
    range.addEventListener(name, () => {
      touch = null;
    });
  }

  range.addEventListener('input', () => {
    if (touch === null) {
      onInput();
    } else {
      range.value = touch.value;
    }
  });
}
