#!/usr/bin/env python3
"""A TCP and UDP server on port 7000, and clients that check what reaches it through linklab.

Usage: tcp_peers.py serve | tcp_peers.py HOST PORT CHECK...
"""
import hashlib
import random
import resource
import socket
import struct
import sys
import threading
import time


def reset(connection):
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack('ii', 1, 0))
    connection.close()


def read_all(connection):
    return b''.join(iter(lambda: connection.recv(65536), b''))


def answer(connection, resets):
    order = connection.recv(1)
    if order == b'h':
        connection.sendall(hashlib.sha256(read_all(connection)).digest())
    elif order == b'e':
        connection.sendall(connection.recv(8, socket.MSG_WAITALL))
        read_all(connection)
    elif order == b'r':
        reset(connection)
    elif order == b'w':
        try:
            connection.sendall(b'.')
            read_all(connection)
        except ConnectionResetError:
            resets.set()
    elif order == b'?':
        connection.sendall(b'y' if resets.wait(5) else b'n')
    elif order == b's':
        time.sleep(30)
    connection.close()


def echo_datagrams(udp):
    while True:
        udp.sendto(*udp.recvfrom(65536))


def serve():
    udp = socket.socket(type=socket.SOCK_DGRAM)
    udp.bind(('', 7000))
    threading.Thread(target=echo_datagrams, args=(udp,), daemon=True).start()
    listener = socket.create_server(('', 7000), backlog=2048)
    resets = threading.Event()
    print('ready', flush=True)
    while True:
        threading.Thread(target=answer, args=(listener.accept()[0], resets), daemon=True).start()


def call(address, order):
    connection = socket.create_connection(address, timeout=20)
    connection.sendall(order)
    return connection


def half_close(address):
    data = random.Random(1).randbytes(300_000)
    connection = call(address, b'h' + data)
    connection.shutdown(socket.SHUT_WR)
    return read_all(connection) == hashlib.sha256(data).digest()


def resets(address):
    connection = call(address, b'w')
    connection.recv(1)
    reset(connection)
    try:
        call(address, b'r').recv(1)
    except ConnectionResetError:
        return call(address, b'?').recv(1) == b'y'
    return False


def slow_reader(address):
    connection = call(address, b's')
    connection.settimeout(0.5)
    try:
        for _ in range(1000):
            connection.sendall(bytes(100_000))
    except TimeoutError:
        return True
    return False


def beside_upload(address):
    upload = call(address, b'h')
    upload.setblocking(False)
    try:
        while True:
            upload.send(bytes(100_000))
    except BlockingIOError:
        connection = call(address, b'e12345678')
    connection.settimeout(5)
    return connection.recv(8) == b'12345678'


def many(address):
    connections = [call(address, b'e' + struct.pack('q', i)) for i in range(1000)]
    return all(one.makefile('rb').read(8) == struct.pack('q', i) for i, one in enumerate(connections))


def datagram(address):
    udp = socket.socket(socket.AF_INET6 if ':' in address[0] else socket.AF_INET, socket.SOCK_DGRAM)
    udp.settimeout(5)
    udp.sendto(bytes(range(250)) * 12, address)
    return udp.recv(65536) == bytes(range(250)) * 12


def refused(address):
    try:
        call((address[0], address[1] + 1), b'e').recv(1)
    except (ConnectionRefusedError, ConnectionResetError):
        return True
    return False


if __name__ == '__main__':
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    if sys.argv[1] == 'serve':
        serve()
    for name in sys.argv[3:]:
        print(name, 'ok' if globals()[name]((sys.argv[1], int(sys.argv[2]))) else 'FAILED', flush=True)
