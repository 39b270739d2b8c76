using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using Delphi.Model.Payloads;

namespace Delphi;

/// <summary>The name of a message that can be sent to a run.</summary>
public abstract class Signal
{
    private protected Signal(string name, Type dataType) => (Name, DataType) = (name, dataType);

    /// <summary>The name that senders use.</summary>
    public string Name { get; }

    internal Type DataType { get; }
}

/// <summary>A signal and the type of its data. Declare it once, and use it both to wait and to send.</summary>
/// <typeparam name="T">The data's type.</typeparam>
/// <param name="name">The name that senders use.</param>
public sealed class Signal<T>(string name) : Signal(name, typeof(T));

/// <summary>Whichever of several signals came first. Map it to a type of your own before a step returns it.</summary>
public sealed class ReceivedSignal
{
    private readonly object? _data;

    internal ReceivedSignal(string name, object? data) => (Name, _data) = (name, data);

    /// <summary>The signal's name.</summary>
    public string Name { get; }

    /// <summary>Gets the data if this is <paramref name="signal"/>.</summary>
    /// <typeparam name="T">The data's type.</typeparam>
    /// <param name="signal">One of the signals that were awaited.</param>
    /// <param name="data">Its data.</param>
    public bool Is<T>(Signal<T> signal, [MaybeNullWhen(false)] out T data)
    {
        data = signal.Name == Name ? (T?)_data : default;
        return signal.Name == Name;
    }

    /// <summary>How the wait's output is stored.</summary>
    internal static string Wrap(string name, string data) => $$"""{"name":"{{JsonEncodedText.Encode(name)}}","data":{{data}}}""";

    internal static ReceivedSignal Unwrap(JsonElement stored, IEnumerable<Signal> signals, PayloadSerializer serializer)
    {
        var name = stored.GetProperty("name").GetString()!;
        var type = signals.FirstOrDefault(signal => signal.Name == name)?.DataType ?? typeof(JsonElement);
        var (data, subject) = (stored.GetProperty("data").GetRawText(), $"The signal '{name}'");

        // The data's mark stands before the closing brace.
        var isOwn = AppMark.IsOn(stored.GetRawText().AsSpan(..^1));
        return new(name, isOwn ? serializer.ReadOwn(data, type, subject) : serializer.Read(data, type, subject));
    }
}
