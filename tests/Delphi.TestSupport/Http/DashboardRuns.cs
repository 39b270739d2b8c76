using System.Text.Json;
using Delphi.TestSupport.Workflows;

namespace Delphi.TestSupport.Http;

internal static class DashboardRuns
{
    /// <summary>Starts a run by name, and waits until it has the status.</summary>
    public static async Task<RunHandle<JsonElement>> RunUntilAsync(
        this DelphiClient tenant, string workflow, string input, RunStatus status = RunStatus.Completed, StartOptions? options = null)
    {
        var run = await tenant.StartAsync(workflow, JsonElement.Parse(input), options);
        await run.UntilAsync(status);
        return run;
    }

    /// <summary>An order that waits for approval, completes or fails, as the status asks.</summary>
    public static Task<RunHandle<JsonElement>> OrderAsync(
        this DelphiClient tenant, RunStatus status, StartOptions? options = null) => tenant.RunUntilAsync(
        "order",
        $$"""
        {"sku":"teapot","quantity":2,"amount":{{(status == RunStatus.WaitingHuman ? "1499.90" : "49.90")}},
         "address":"{{(status == RunStatus.Failed ? "nowhere" : "1 Sample Street")}}"}
        """,
        status,
        options);
}
