using System.Collections.Concurrent;
using Delphi.Model.Payloads;
using Microsoft.Extensions.Logging;

namespace Delphi.TestSupport.Hosts;

/// <summary>Keeps what a host logs, and shows it beside a test that fails.</summary>
internal sealed class LogSink : ILoggerProvider, ILogger
{
    private readonly ConcurrentQueue<string> _lines = new();
    private readonly LoggerExternalScopeProvider _scopes = new();
    private readonly ITestOutputHelper? _output = TestContext.Current.TestOutputHelper;

    public IReadOnlyCollection<string> Lines => _lines;

    public Task UntilAsync(string text) =>
        Wait.UntilAsync(() => _lines.Any(line => line.Contains(text, StringComparison.Ordinal)), $"the log to say '{text}'");

    public ILogger CreateLogger(string categoryName) => this;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => _scopes.Push(state);

    public bool IsEnabled(LogLevel logLevel) => true;

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        var line = $"{logLevel}: {formatter(state, exception)} {exception}";
        _scopes.ForEachScope((scope, _) => line += $" => {scope}", 0);
        _lines.Enqueue(line);
        try
        {
            if (logLevel >= LogLevel.Warning && _lines.Count < 50)
            {
                _output?.WriteLine(StorableText.Clean(line, 3000));
            }
        }
        catch (InvalidOperationException)
        {
            // The test has ended.
        }
    }

    public void Dispose()
    {
    }
}
