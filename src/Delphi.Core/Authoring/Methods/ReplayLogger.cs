using Microsoft.Extensions.Logging;

namespace Delphi.Authoring.Methods;

/// <summary>Writes nothing while its method goes over old ground.</summary>
internal sealed class ReplayLogger(MethodInstance method) : ILogger
{
    private ILogger Inner => method.Setup.Code.Logger;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => Inner.BeginScope(state);

    public bool IsEnabled(LogLevel logLevel) => !(method.Scheduler.IsCurrent && (method.IsReplaying || method.IsTrial)) && Inner.IsEnabled(logLevel);

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        if (IsEnabled(logLevel))
        {
            var setup = method.Setup;
            KeyValuePair<string, object?>[] run =
                [new("TenantId", setup.Tenant), new("Workflow", setup.Code.Workflow.Name), new("RunId", setup.RunId)];
            using var scope = Inner.BeginScope(run);
            Inner.Log(logLevel, eventId, state, exception, formatter);
        }
    }
}
