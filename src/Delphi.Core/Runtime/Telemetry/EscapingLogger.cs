using System.Collections;
using Delphi.Model.Errors;
using Microsoft.Extensions.Logging;

namespace Delphi.Runtime.Telemetry;

/// <summary>
/// The logger behind each of Delphi's categories. It escapes control characters in messages, their values, scopes and exceptions,
/// all of which may quote a caller. What holds none is passed on untouched.
/// </summary>
internal sealed class EscapingLogger<TCategory>(ILoggerFactory logs) : ILogger<TCategory>
{
    // Users' filters name the categories, so these do not follow a type from one namespace to another.
    private readonly ILogger _inner = logs.CreateLogger($"{nameof(Delphi)}.{typeof(TCategory).Name}");

    public bool IsEnabled(LogLevel logLevel) => _inner.IsEnabled(logLevel);

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull =>
        NeedsEscaping(state) ? _inner.BeginScope(new EscapedState(state, state.ToString() ?? "")) : _inner.BeginScope(state);

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        if (!IsEnabled(logLevel))
        {
            return;
        }

        var shown = exception is null ? null : RedactedException.InPlaceOf(exception, ControlCharacters.EscapeLines);
        if (formatter(state, shown) is var message && ControlCharacters.AreIn(message))
        {
            var escaped = new EscapedState(state, message);
            _inner.Log(logLevel, eventId, escaped, shown, static (entry, _) => entry.ToString());
        }
        else
        {
            _inner.Log(logLevel, eventId, state, shown, formatter);
        }
    }

    private static bool NeedsEscaping(object scope) => scope is IEnumerable<KeyValuePair<string, object?>> values
        ? values.Any(pair => ControlCharacters.AreIn(pair.Value as string))
        : ControlCharacters.AreIn(scope.ToString());

    // The values are escaped too, since some providers make their own message of them.
    private sealed class EscapedState(object? state, string text) : IReadOnlyList<KeyValuePair<string, object?>>
    {
        private readonly List<KeyValuePair<string, object?>> _values =
        [
            .. (state as IEnumerable<KeyValuePair<string, object?>> ?? []).Select(pair =>
                pair.Value?.ToString() is { } value && ControlCharacters.AreIn(value) ? new(pair.Key, ControlCharacters.Escape(value)) : pair),
        ];

        public int Count => _values.Count;

        public KeyValuePair<string, object?> this[int index] => _values[index];

        public IEnumerator<KeyValuePair<string, object?>> GetEnumerator() => _values.GetEnumerator();

        public override string ToString() => ControlCharacters.Escape(text);

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
