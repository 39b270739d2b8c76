namespace Delphi.IntegrationTests.Features.Actions;

internal static class ActionHelpers
{
    /// <summary>The one action of a run's trace.</summary>
    public static async Task<ActionDetails> ActionAsync(this RunHandle run, DelphiClient client) =>
        Assert.Single((await client.GetTraceAsync((await run.GetAsync()).TraceId)).Actions);

    /// <summary>The types of that action's audit entries, with spaces between.</summary>
    public static async Task<string> AuditAsync(this RunHandle run, DelphiClient client) =>
        string.Join(' ', (await client.GetActionAuditAsync((await run.ActionAsync(client)).ActionId)).Select(entry => entry.Type));

    /// <summary>A call whose outcome is unknown.</summary>
    public static Task<T> HangUp<T>(ActionCall call) => throw new IOException($"The line went dead during {call.IdempotencyKey}.");
}
