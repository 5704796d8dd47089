"""The Cortex-M0+'s common instructions, with rp2040py's cycle counts.

Each function returns the cycles that it took. It returns DECLINED, having changed nothing, for what
rp2040py must do: most peripherals, interrupts, sleeping and rare instructions.
While an instruction runs, the PC register already holds the address of the next halfword.
"""

from tools.emulator.calls import note_call, note_return
from tools.emulator.machine import (
    LR,
    PC,
    RAM,
    RAM_END,
    SP,
    UNREACHABLE,
    WORD,
    Machine,
    access_cycles,
    inlined,
    peek,
    poke,
    read_memory,
    read_peripheral,
    register,
    signed,
    write_peripheral,
)

DECLINED = 0
_LEFT, _RIGHT, _RIGHT_SIGNED = range(3)
_EXCEPTION_RETURN = 0xF0000000  # and above, as an address to return to


@inlined
def step(machine: Machine) -> int:
    address = register(machine, PC) & ~1
    code = read_memory(machine, address, 2)
    if code == UNREACHABLE:
        return DECLINED
    machine.registers[PC] = address + 2
    cycles = _execute(machine, code)
    if cycles == DECLINED:
        machine.registers[PC] = address
    machine.state.cycle += cycles
    return cycles


@inlined
def _execute(machine: Machine, code: int) -> int:
    registers, group = machine.registers, code >> 11
    low, middle, high, five_bits, byte = code & 7, code >> 3 & 7, code >> 8 & 7, code >> 6 & 31, code & 255
    if group == 0:
        registers[low] = _shift(machine, _LEFT, register(machine, middle), five_bits)
    elif group == 1:
        registers[low] = _shift(machine, _RIGHT, register(machine, middle), five_bits or 32)
    elif group == 2:
        registers[low] = _shift(machine, _RIGHT_SIGNED, register(machine, middle), five_bits or 32)
    elif group == 3:  # ADDS or SUBS, of a register or three bits
        operand = five_bits & 7 if code & 0x400 else register(machine, five_bits & 7)
        subtract = code >> 9 & 1
        registers[low] = _add(machine, register(machine, middle), operand ^ WORD * subtract, subtract)
    elif group == 4:  # MOVS
        registers[high] = _test(machine, byte)
    elif group == 5:  # CMP
        _subtract(machine, register(machine, high), byte)
    elif group == 6:
        registers[high] = _add(machine, register(machine, high), byte, 0)
    elif group == 7:
        registers[high] = _subtract(machine, register(machine, high), byte)
    elif group == 8:
        return _any_registers(machine, code) if code & 0x400 else _calculate(machine, code)
    elif group == 9:
        return _load(machine, high, (register(machine, PC) + 2 & ~3) + 4 * byte, 4)
    elif group == 10 or group == 11:
        return _transfer_indexed(machine, code)
    elif group == 12:
        return _store(machine, low, register(machine, middle) + 4 * five_bits, 4)
    elif group == 13:
        return _load(machine, low, register(machine, middle) + 4 * five_bits, 4)
    elif group == 14:
        return _store(machine, low, register(machine, middle) + five_bits, 1)
    elif group == 15:
        return _load(machine, low, register(machine, middle) + five_bits, 1)
    elif group == 16:
        return _store(machine, low, register(machine, middle) + 2 * five_bits, 2)
    elif group == 17:
        return _load(machine, low, register(machine, middle) + 2 * five_bits, 2)
    elif group == 18:
        return _store(machine, high, register(machine, SP) + 4 * byte, 4)
    elif group == 19:
        return _load(machine, high, register(machine, SP) + 4 * byte, 4)
    elif group == 20:  # ADR
        registers[high] = (register(machine, PC) + 2 & ~3) + 4 * byte
    elif group == 21:
        registers[high] = register(machine, SP) + 4 * byte
    elif group == 22 or group == 23:
        return _miscellaneous(machine, code)
    elif group == 24 or group == 25:
        return _transfer_many(machine, code)
    elif group == 26 or group == 27:
        return _branch_if(machine, code)
    elif group == 28:  # B
        registers[PC] += 2 + 2 * signed(code, 11)
        return 2
    else:
        return _wide(machine, code, read_memory(machine, register(machine, PC), 2))
    return 1


@inlined
def _test(machine: Machine, result: int) -> int:
    machine.state.negative, machine.state.zero = result >> 31, result == 0
    return result


@inlined
def _add(machine: Machine, first: int, second: int, carry: int) -> int:
    total = first + second + carry
    machine.state.carry, machine.state.overflow = total >> 32, ((first ^ total) & (second ^ total)) >> 31 & 1
    return _test(machine, total & WORD)


@inlined
def _subtract(machine: Machine, first: int, second: int) -> int:
    return _add(machine, first, second ^ WORD, 1)


@inlined
def _shift(machine: Machine, kind: int, value: int, bits: int) -> int:
    if kind == _RIGHT_SIGNED:
        value = signed(value, 32)
    if bits:
        machine.state.carry = value >> (32 - bits if kind == _LEFT else bits - 1) & 1
    return _test(machine, (value << bits if kind == _LEFT else value >> bits) & WORD)


@inlined
def _calculate(machine: Machine, code: int) -> int:
    operation, target = code >> 6 & 15, code & 7
    first, second = register(machine, target), register(machine, code >> 3 & 7)
    result = first
    if operation == 0:
        result = _test(machine, first & second)
    elif operation == 1:
        result = _test(machine, first ^ second)
    elif operation <= 4 and second & 255 < 32:
        result = _shift(machine, operation - 2, first, second & 255)
    elif operation == 5:  # ADCS
        result = _add(machine, first, second, machine.state.carry)
    elif operation == 6:  # SBCS
        result = _add(machine, first, second ^ WORD, machine.state.carry)
    elif operation == 8:  # TST
        _test(machine, first & second)
    elif operation == 9:  # NEGS
        result = _subtract(machine, 0, second)
    elif operation == 10:  # CMP
        _subtract(machine, first, second)
    elif operation == 11:  # CMN
        _add(machine, first, second, 0)
    elif operation == 12:
        result = _test(machine, first | second)
    elif operation == 13:
        result = _test(machine, first * second & WORD)
    elif operation == 14:
        result = _test(machine, first & ~second)
    elif operation == 15:
        result = _test(machine, second ^ WORD)
    else:
        return DECLINED
    machine.registers[target] = result
    return 1


@inlined
def _any_registers(machine: Machine, code: int) -> int:
    """ADD, CMP, MOV, BX and BLX, which reach the high registers too."""
    operation, target, source = code >> 8 & 3, code & 7 | code >> 4 & 8, code >> 3 & 15
    first = register(machine, target) + 2 * (target == PC)
    second = register(machine, source) + 2 * (source == PC)
    if operation == 1:
        _subtract(machine, first, second)
        return 1
    if operation == 3:
        if second >= _EXCEPTION_RETURN:
            return DECLINED
        if code & 0x80:
            _call(machine, second & ~1, True)
        else:
            _return(machine, second)
        return 2
    result = first + second if operation == 0 else second
    machine.registers[target] = result & (~1 if target == PC else ~3 if target == SP else WORD)
    return 2 if target == PC else 1


@inlined
def _call(machine: Machine, address: int, through_pointer: bool) -> None:
    machine.registers[LR], machine.registers[PC] = register(machine, PC) | 1, address
    if machine.state.profiling:
        note_call(machine, through_pointer)


@inlined
def _return(machine: Machine, address: int) -> None:
    machine.registers[PC] = address & ~1
    if machine.state.profiling:
        note_return(machine)


@inlined
def _load(machine: Machine, target: int, address: int, size: int) -> int:
    address &= WORD
    if address & (size - 1):
        return DECLINED
    value, cycles = read_memory(machine, address, size), 2
    if value == UNREACHABLE:
        value, cycles = read_peripheral(machine.state, address), access_cycles(address)
        if value == UNREACHABLE:
            return DECLINED
    machine.registers[target] = value & ((1 << 8 * size) - 1)
    return cycles


@inlined
def _store(machine: Machine, source: int, address: int, size: int) -> int:
    address &= WORD
    if address & (size - 1):
        return DECLINED
    if _is_writable(machine, address, size):
        poke(machine.ram, address - RAM, size, register(machine, source))
        return 2
    if machine.state.writable_from == RAM and write_peripheral(
        machine.state, address, register(machine, source)
    ):
        return 1
    return DECLINED


@inlined
def _is_writable(machine: Machine, address: int, size: int) -> bool:
    inside: bool = machine.state.writable_from <= address <= machine.state.writable_to - size
    return inside


@inlined
def _transfer_indexed(machine: Machine, code: int) -> int:
    operation, target = code >> 9 & 7, code & 7
    address = register(machine, code >> 3 & 7) + register(machine, code >> 6 & 7)
    size = (4, 2, 1, 1, 4, 2, 1, 2)[operation]
    if operation < 3:
        return _store(machine, target, address, size)
    cycles = _load(machine, target, address, size)
    if cycles != DECLINED and operation & 3 == 3:  # LDRSB, LDRSH
        machine.registers[target] = signed(register(machine, target), 8 * size)
    return cycles


@inlined
def _count_listed(code: int) -> int:
    """How many of the low registers an instruction lists."""
    pairs = (code & 0x55) + (code >> 1 & 0x55)
    fours = (pairs & 0x33) + (pairs >> 2 & 0x33)
    return (fours & 15) + (fours >> 4)


@inlined
def _move_listed(machine: Machine, code: int, address: int, to_memory: bool) -> None:
    for number in range(8):
        if code >> number & 1:
            if to_memory:
                poke(machine.ram, address - RAM, 4, register(machine, number))
            else:
                machine.registers[number] = peek(machine.ram, address - RAM, 4)
            address += 4


@inlined
def _transfer_many(machine: Machine, code: int) -> int:
    """STMIA and LDMIA."""
    base, count, storing = code >> 8 & 7, _count_listed(code), not code & 0x800
    address = register(machine, base)
    if address & 3:
        return DECLINED
    if storing:
        if not _is_writable(machine, address, 4 * count):
            return DECLINED
        _move_listed(machine, code, address, True)
    elif UNREACHABLE in (read_memory(machine, address, 4), read_memory(machine, address + 4 * count, 4)):
        return DECLINED
    else:
        for number in range(8):
            if code >> number & 1:
                before = _count_listed(code & ((1 << number) - 1))
                machine.registers[number] = read_memory(machine, address + 4 * before, 4)
    if not code >> base & 1:
        machine.registers[base] = address + 4 * count
    return 1 + count


@inlined
def _push(machine: Machine, code: int) -> int:
    count, with_link = _count_listed(code), code >> 8 & 1
    size = 4 * (count + with_link)
    address = register(machine, SP) - size
    if not _is_writable(machine, address, size):
        return DECLINED
    _move_listed(machine, code, address, True)
    if with_link:
        poke(machine.ram, address - RAM + 4 * count, 4, register(machine, LR))
    machine.registers[SP] = address
    return 1 + count


@inlined
def _pop(machine: Machine, code: int) -> int:
    count, returning, address = _count_listed(code), code >> 8 & 1, register(machine, SP)
    end = address + 4 * (count + returning)
    if address < RAM or end > RAM_END:
        return DECLINED
    caller = peek(machine.ram, end - 4 - RAM, 4) if returning else 0
    if caller >= _EXCEPTION_RETURN:
        return DECLINED
    _move_listed(machine, code, address, False)
    machine.registers[SP] = end
    if returning:
        _return(machine, caller)
    return 1 + count + 2 * returning


@inlined
def _miscellaneous(machine: Machine, code: int) -> int:
    state, operation, value = machine.state, code >> 8 & 15, register(machine, code >> 3 & 7)
    if operation >> 1 == 2:
        return _push(machine, code)
    if operation >> 1 == 6:
        return _pop(machine, code)
    if operation == 0:
        machine.registers[SP] += 4 * (-(code & 127) if code & 128 else code & 127)
    elif operation == 2:  # SXTH, SXTB, UXTH, UXTB
        bits = 8 if code & 0x40 else 16
        machine.registers[code & 7] = value & ((1 << bits) - 1) if code & 0x80 else signed(value, bits)
    elif code & 0xFFC0 == 0xBA00:  # REV
        machine.registers[code & 7] = value << 24 | (value & 0xFF00) << 8 | value >> 8 & 0xFF00 | value >> 24
    elif code == 0xB672:  # CPSID
        state.masked = 1
    elif code == 0xB662 and not state.interrupt_pending:  # CPSIE
        state.masked = 0
    elif code == 0xBF40:  # SEV
        state.event_sent = 1
    elif code != 0xBF00:  # NOP
        return DECLINED
    return 1


@inlined
def _branch_if(machine: Machine, code: int) -> int:
    state, condition = machine.state, code >> 9 & 7
    if condition == 0:
        holds = state.zero
    elif condition == 1:
        holds = state.carry
    elif condition == 2:
        holds = state.negative
    elif condition == 3:
        holds = state.overflow
    elif condition == 4:
        holds = state.carry & ~state.zero
    elif condition == 5:
        holds = 1 ^ state.negative ^ state.overflow
    elif condition == 6:
        holds = (1 ^ state.negative ^ state.overflow) & ~state.zero
    else:
        return DECLINED
    if holds == code >> 8 & 1:  # that bit asks for the opposite
        return 1
    machine.registers[PC] += 2 + 2 * signed(code, 8)
    return 2


@inlined
def _wide(machine: Machine, code: int, second: int) -> int:
    state = machine.state
    if second == UNREACHABLE:
        return DECLINED
    machine.registers[PC] += 2
    if code >> 11 == 30 and second & 0xD000 == 0xD000:  # BL
        sign = code >> 10 & 1
        top = sign << 2 | (~(second >> 13 ^ sign) & 1) << 1 | ~(second >> 11 ^ sign) & 1
        offset = signed(top << 22 | (code & 0x3FF) << 12 | (second & 0x7FF) << 1, 25)
        _call(machine, register(machine, PC) + offset, False)
    elif code == 0xF3EF and second & 0xF0FF == 0x8010:  # MRS from PRIMASK
        machine.registers[second >> 8 & 15] = state.masked
    elif code == 0xF3EF and second & 0xF0FF == 0x8005:  # MRS from IPSR
        machine.registers[second >> 8 & 15] = state.exception
    elif code & 0xFFF0 == 0xF380 and second == 0x8810 and not state.interrupt_pending:  # MSR to PRIMASK
        state.masked = register(machine, code) & 1
    elif not (code == 0xF3BF and second & 0xFFCF == 0x8F4F):  # the barriers
        return DECLINED
    return 3
