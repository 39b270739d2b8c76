using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using Delphi.Authoring.Workflows;
using Delphi.Model.Payloads;

namespace Delphi;

/// <summary>The name of a message that can be sent to a run.</summary>
public abstract class Signal
{
    private protected Signal(string name, Type dataType) => (Name, DataType) = (name, dataType);

    /// <summary>The name that senders use.</summary>
    public string Name { get; }

    internal Type DataType { get; }

    /// <summary>Set for a request.</summary>
    internal virtual Type? ReplyType => null;
}

/// <summary>A signal and the type of its data. Declare it once, and use it both to wait and to send.</summary>
/// <typeparam name="T">The data's type.</typeparam>
/// <param name="name">The name that senders use.</param>
public sealed class Signal<T>(string name) : Signal(name, typeof(T));

/// <summary>Whichever of several signals came first. Map it to a type of your own before a step returns it.</summary>
public sealed class ReceivedSignal
{
    private readonly object? _data;
    private readonly IReplier? _replier;

    internal ReceivedSignal(string name, object? data, IReplier? replier = null) => (Name, _data, _replier) = (name, data, replier);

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

    /// <summary>Gets the request, to reply to, if this is <paramref name="request"/>.</summary>
    /// <typeparam name="TData">What is sent.</typeparam>
    /// <typeparam name="TReply">What is replied.</typeparam>
    /// <param name="request">One of the requests that an async method awaited.</param>
    /// <param name="received">The request.</param>
    public bool Is<TData, TReply>(Request<TData, TReply> request, [NotNullWhen(true)] out ReceivedRequest<TData, TReply>? received)
    {
        received = request.Name == Name && _replier is not null ? new((TData)_data!, _replier) : null;
        return received is not null;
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
