using Delphi.Authoring.Workflows;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Telemetry;

namespace Delphi.Client.Starts;

/// <summary>Checks what a caller asks to start, before anything is stored.</summary>
internal static class StartRequests
{
    private const int MaxTags = 32;

    private static readonly StartOptions Defaults = new();

    public static NewRun Prepare(LiveWorkflow workflow, object? input, Type inputType, StartOptions? options, PayloadSerializer serializer)
    {
        options ??= Defaults;
        Check(options, serializer.Limits);
        var run = RunFactory.Create(workflow, serializer.Write(input, inputType, workflow.InputSubject));
        var trace = Traces.Current;
        return run with
        {
            IdempotencyKey = options.IdempotencyKey,
            Delay = options.Delay ?? TimeSpan.Zero,
            Timeout = options.Timeout ?? run.Timeout,
            Priority = options.Priority ?? run.Priority,
            Tags = options.Tags is null ? null : [.. options.Tags.Distinct()],
            Budget = options.Budget?.Checked() ?? run.Budget,
            Trace = trace?.Id,
            Span = trace?.Span,
        };
    }

    private static void Check(StartOptions options, LimitOptions limits)
    {
        if (options.IdempotencyKey is { } key)
        {
            limits.CheckKey("The idempotency key", key);
        }

        foreach (var tag in options.Tags ?? [])
        {
            limits.CheckKey("A tag", tag);
        }

        var problem = options switch
        {
            { Tags.Count: > MaxTags } => $"A run may have {MaxTags} tags, not {options.Tags.Count}.",
            { Delay.Ticks: < 0 } => $"The delay is {options.Delay}; it cannot be negative.",
            { Timeout.Ticks: <= 0 } => $"The timeout is {options.Timeout}; it must be positive.",
            { Priority: { } priority } when !Enum.IsDefined(priority) => $"There is no priority {priority}.",
            { Durability: { } durability } when !Enum.IsDefined(durability) => $"There is no durability {durability}.",
            { Durability: Durability.Buffered, Transaction: not null } => "A start inside a transaction cannot be buffered.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new DelphiValidationException(problem);
        }
    }
}
