using Delphi.Features.Streams;

namespace Delphi;

/// <summary>One value in a stream.</summary>
/// <typeparam name="T">The value's type.</typeparam>
public sealed class StreamItem<T>
{
    internal StreamItem(StreamRow row, T value) => (Offset, Value, At, Step, Attempt) = (row.Position, value, row.At, row.Step, row.Attempt);

    /// <summary>Its place in the stream: from 0, without gaps.</summary>
    public long Offset { get; }

    /// <summary>The value.</summary>
    public T Value { get; }

    /// <summary>When it was written, by the database's clock.</summary>
    public DateTimeOffset At { get; }

    /// <summary>The step that wrote it, if a step did.</summary>
    public string? Step { get; }

    /// <summary>The attempt that wrote it. A failed attempt's items stay, so a reader may want to start over when this rises.</summary>
    public int? Attempt { get; }
}

/// <summary>Part of a stream.</summary>
/// <typeparam name="T">The values' type.</typeparam>
public sealed class StreamPage<T>
{
    internal StreamPage(IReadOnlyList<StreamItem<T>> items, long next, bool ended) => (Items, Next, Ended) = (items, next, ended);

    /// <summary>The items, in order.</summary>
    public IReadOnlyList<StreamItem<T>> Items { get; }

    /// <summary>The offset to read from next.</summary>
    public long Next { get; }

    /// <summary>Whether nothing follows these: the stream has been closed, or its run has ended.</summary>
    public bool Ended { get; }
}
