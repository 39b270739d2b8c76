namespace Delphi.IntegrationTests.Authoring.Methods;

internal static class MethodHost
{
    public static readonly Signal<int> Go = new("go");
    public static readonly Signal<int> Other = new("other");

    /// <summary>Starts a host that keeps methods in memory, or else drops and replays them at every await.</summary>
    public static Task<Engine> StartAsync(bool replays, params Workflow[] workflows) =>
        Engine.StartAsync(workflows, configure: options => options.Worker.MaxCachedMethods = replays ? 0 : options.Worker.MaxCachedMethods);

    /// <summary>Stops a host, and starts one with other code on its database.</summary>
    public static async Task<Engine> DeployAsync(this Engine old, params Workflow[] workflows)
    {
        await old.StopAsync();
        return await Engine.StartAsync(workflows, old.Database);
    }

    /// <summary>A step that notes its name, and gives a value.</summary>
    public static Task<int> NoteAsync(this WorkflowContext flow, CallLog log, string name, int value = 0) =>
        flow.StepAsync(name, () => log.Add(name, value));

    public static Task<int> UndoableAsync(this WorkflowContext flow, CallLog log, string name, int value = 0) =>
        flow.StepAsync(name, _ => Task.FromResult(log.Add(name, value)), rollback: (output, _) => log.AddAsync($"undo {name} {output}"));

    public static Task<int> FailAsync(this WorkflowContext flow, string name = "fail") =>
        flow.StepAsync(name, int () => throw new NonRetryableException("It broke."));

    public static Task<long> CountAsync(this Engine engine, string table) =>
        Sql.ScalarAsync<long>(engine.Database, $"SELECT count(*) FROM delphi.{table}");
}
