using System.Buffers.Binary;

namespace Delphi.Store.Runs;

/// <summary>
/// Version 7 UUIDs that rise within a process, so that inserts fill index pages from the right. The last bit says that the run
/// was buffered, which tells any process that it may not be in Postgres yet.
/// </summary>
internal static class RunIds
{
    private const int CounterBits = 12;

    private static long _last;

    public static Guid Next()
    {
        long seen, next;
        do
        {
            seen = Volatile.Read(ref _last);

            // Other processes read this time from the id, so it must be the real one.
            next = Math.Max(seen + 1, TimeProvider.System.GetUtcNow().ToUnixTimeMilliseconds() << CounterBits);
        }
        while (Interlocked.CompareExchange(ref _last, next, seen) != seen);

        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteInt64BigEndian(bytes, (next >> CounterBits << 16) | 0x7000 | (next & 0xFFF));
        BinaryPrimitives.WriteInt64BigEndian(bytes[8..], long.MinValue | (Random.Shared.NextInt64(1L << 61) << 1));
        return new(bytes, bigEndian: true);
    }

    public static Guid MarkedBuffered(Guid id)
    {
        Span<byte> bytes = stackalloc byte[16];
        id.TryWriteBytes(bytes, bigEndian: true, out _);
        bytes[^1] |= 1;
        return new(bytes, bigEndian: true);
    }

    /// <summary>When a buffered run was started, in Unix milliseconds by its starter's clock; null for any other id.</summary>
    public static long? BufferedAt(Guid id)
    {
        Span<byte> bytes = stackalloc byte[16];
        id.TryWriteBytes(bytes, bigEndian: true, out _);
        return id.Version == 7 && (bytes[^1] & 1) == 1 ? (long)(BinaryPrimitives.ReadUInt64BigEndian(bytes) >> 16) : null;
    }
}
