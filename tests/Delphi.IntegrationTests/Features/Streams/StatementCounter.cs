using Microsoft.Extensions.Logging;

namespace Delphi.IntegrationTests.Features.Streams;

/// <summary>Counts a host's round trips to Postgres, by what Npgsql logs.</summary>
internal sealed class StatementCounter : ILoggerFactory, ILogger
{
    private int _count;

    public void AddTo(DelphiBuilder delphi) => delphi.ConfigureDataSources(source => source.UseLoggerFactory(this));

    /// <summary>How many there have been since the last call.</summary>
    public int Take() => Interlocked.Exchange(ref _count, 0);

    public ILogger CreateLogger(string categoryName) => this;

    public bool IsEnabled(LogLevel logLevel) => logLevel == LogLevel.Information;

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
        Interlocked.Add(ref _count, eventId.Id == Npgsql.NpgsqlEventId.CommandExecutionCompleted ? 1 : 0);

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose()
    {
    }
}
