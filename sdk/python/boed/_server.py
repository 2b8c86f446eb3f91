"""Answers the program's `python` model. plugins/models/python.c has the other end, and the
protocol."""

import os
import socket
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ._errors import InputError
from ._function import Function, Model, Signature

_LENGTH = struct.Struct("=Q")


@dataclass(frozen=True)
class Offer:
    """A function, and the study that it is the model of."""

    function: Function
    vectorized: bool
    revision: str
    path: Path
    label: str  # The study's `function` line.
    read_elsewhere: str


class Connection:
    """One instance of the plugin. Its first message describes a study, and the others ask for
    runs."""

    def __init__(self, channel: socket.socket, offers: Sequence[Offer]) -> None:
        self.channel, self._offers = channel, offers
        self._model: Model | None = None
        self._parameters = self._conditions = 0

    def _receive(self, count: int) -> bytearray | None:
        content = bytearray(count)
        rest = memoryview(content)
        while rest:
            try:
                got = self.channel.recv_into(rest)
            except ConnectionError:
                return None
            if not got:
                return None
            rest = rest[got:]
        return content

    def _choose(self, folder: str, label: str) -> Offer:
        fitting = [
            offer
            for offer in self._offers
            if offer.label == label and os.path.samefile(offer.path.parent, folder)
        ]
        offers = fitting or self._offers
        if len(offers) != 1:
            raise InputError(
                "these studies' functions cannot be told apart; give each study's [model] "
                "its own line 'function = NAME'"
            )
        return offers[0]

    def _describe(self, message: bytearray) -> bytes:
        folder, label, *lists = os.fsdecode(bytes(message)).split("\0")
        signature = Signature(*(names.split() for names in lists))
        offer = self._choose(folder, label)
        self._model = Model(offer.function, offer.vectorized, signature, offer.read_elsewhere)
        self._parameters, self._conditions = len(signature.parameters), len(signature.designs) + 1
        return f"{int(self._model.uses_step)}{offer.revision}".encode()

    def answer(self) -> bool:
        """False once the plugin has left."""
        head = self._receive(_LENGTH.size)
        message = head and self._receive(_LENGTH.unpack(head)[0])
        if not message:
            return False
        if self._model:
            numbers = np.frombuffer(message)
            parameters = numbers[self._conditions :].reshape(-1, self._parameters)
            reply = self._model.run(parameters, numbers[: self._conditions]).tobytes()
        else:
            reply = self._describe(message)
        try:
            self.channel.sendall(_LENGTH.pack(len(reply)) + reply)
        except ConnectionError:
            return False
        return True
