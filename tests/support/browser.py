#!/usr/bin/env python3
"""Drives a headless Chromium through its DevTools pipe, for tests and benchmarks of the live page.

Usage: browser.py URL [COMMAND...]. The commands run in order:

  size WxH           sets the window's size            dark           switches to the dark theme
  until EXPRESSION   waits until it is true            print EXPRESSION
  focus SELECTOR     key NAME    type TEXT             click SELECTOR, in its middle, or `click SELECTOR@0.2` a fifth from its left
  sleep SECONDS      screenshot FILE                   run COMMAND, in a shell         open COMMAND, which prints a URL

Whatever the page writes to its console is printed to standard error after "CONSOLE".
"""
import base64
import json
import os
import subprocess
import sys
import tempfile
import time

KEY_CODES = {'Enter': 13, 'Tab': 9, ' ': 32, 'Home': 36, 'End': 35, 'ArrowLeft': 37, 'ArrowRight': 39}


class Browser:
    def __init__(self, profile):
        to_browser, self.requests = os.pipe()
        replies, from_browser = os.pipe()
        self.replies = os.fdopen(replies, 'rb')
        # As root, Chromium would raise its own priority, which a user's browser cannot do.
        as_user = ['setpriv', '--bounding-set=-sys_nice'] if os.geteuid() == 0 else []
        self.process = subprocess.Popen(
            ['bash', '-c', f'exec "$@" 13<&{to_browser} 14>&{from_browser} 3<&13 4>&14', 'bash', *as_user,
             'chromium', '--headless', '--no-sandbox', '--disable-gpu',
             '--disable-background-networking', '--disable-component-update', '--no-first-run', '--no-proxy-server', '--remote-debugging-pipe',
             '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', f'--user-data-dir={profile}'],
            pass_fds=(to_browser, from_browser), env={**os.environ, 'HOME': profile}, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        os.close(to_browser)
        os.close(from_browser)
        self.unread = b''
        self.calls = 0
        self.session = {}
        target = self.call('Target.createTarget', url='about:blank')
        self.session = self.call('Target.attachToTarget', targetId=target['targetId'], flatten=True)
        for domain in ('Runtime', 'Log', 'Page'):
            self.call(domain + '.enable')

    def receive(self):
        while b'\0' not in self.unread:
            self.unread += self.replies.read1() or sys.exit('Chromium has ended')
        message, self.unread = self.unread.split(b'\0', 1)
        return json.loads(message)

    def call(self, method, **parameters):
        self.calls += 1
        os.write(self.requests, json.dumps({'id': self.calls, 'method': method, 'params': parameters, **self.session}).encode() + b'\0')
        while (message := self.receive()).get('id') != self.calls:
            if message.get('method') in ('Runtime.exceptionThrown', 'Runtime.consoleAPICalled', 'Log.entryAdded'):
                print('CONSOLE', json.dumps(message['params'])[:600], file=sys.stderr)
        return message['result'] if 'result' in message else sys.exit(f'{method}: {message}')

    def evaluate(self, expression):
        prelude = 'const $ = (s) => document.querySelector(s), all = (s) => [...document.querySelectorAll(s)];'
        return self.call('Runtime.evaluate', expression=f'{{{prelude} {expression}}}', returnByValue=True, awaitPromise=True)['result'].get('value')

    def obey(self, verb, rest):
        if verb == 'size':
            width, height = map(int, rest.split('x'))
            self.call('Emulation.setDeviceMetricsOverride', width=width, height=height, deviceScaleFactor=1, mobile=False)
        elif verb == 'dark':
            self.call('Emulation.setEmulatedMedia', features=[{'name': 'prefers-color-scheme', 'value': 'dark'}])
        elif verb == 'until':
            deadline = time.monotonic() + 30
            while not self.evaluate(f'!!({rest})'):
                time.sleep(0.05) if time.monotonic() < deadline else sys.exit(f'never true: {rest}')
        elif verb == 'print':
            print(self.evaluate(rest), flush=True)
        elif verb == 'focus':
            self.evaluate(f'$({json.dumps(rest)}).focus(); document.activeElement.select?.()')
        elif verb == 'key':
            for kind in ('keyDown', 'keyUp'):
                self.call('Input.dispatchKeyEvent', type=kind, key=rest, windowsVirtualKeyCode=KEY_CODES[rest], text={'Enter': '\r', ' ': ' '}.get(rest, ''))
        elif verb == 'type':
            self.call('Input.insertText', text=rest)
        elif verb == 'click':
            selector, _, share = rest.partition('@')
            box = self.evaluate(f'const e = $({json.dumps(selector)}); e.scrollIntoView({{block: "nearest"}}); e.getBoundingClientRect().toJSON()')
            for kind in ('mousePressed', 'mouseReleased'):
                self.call('Input.dispatchMouseEvent', type=kind, button='left', clickCount=1,
                          x=box['x'] + box['width'] * float(share or 0.5), y=box['y'] + box['height'] / 2)
        elif verb == 'sleep':
            time.sleep(float(rest))
        elif verb == 'screenshot':
            with open(rest, 'wb') as file:
                file.write(base64.b64decode(self.call('Page.captureScreenshot')['data']))
        elif verb == 'open':
            self.call('Page.navigate', url=subprocess.check_output(rest, shell=True, text=True).strip())
        elif verb == 'run':
            subprocess.run(rest, shell=True, check=True)
        else:
            sys.exit(f'there is no command {verb}')


def main():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        browser = Browser(profile)
        try:
            browser.obey('size', '1280x720')
            browser.call('Page.navigate', url=sys.argv[1])
            for command in sys.argv[2:]:
                verb, _, rest = command.partition(' ')
                browser.obey(verb, rest)
            browser.evaluate('0')
        finally:
            browser.process.terminate()
            browser.process.wait()


main()
