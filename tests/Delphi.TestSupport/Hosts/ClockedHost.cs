using Delphi.Testing;
using Delphi.TestSupport.Databases;

namespace Delphi.TestSupport.Hosts;

/// <summary>The test host that users get, on the tests' server.</summary>
internal static class ClockedHost
{
    public static Task<DelphiTestHost> StartAsync(params Workflow[] workflows) =>
        StartAsync(delphi => Array.ForEach(workflows, workflow => delphi.AddWorkflow(workflow)));

    public static async Task<DelphiTestHost> StartAsync(Action<DelphiBuilder> configure) =>
        await DelphiTestHost.StartAsync(configure, await TestPostgres.ServerAsync());

    public static Task<RunHandle<TOutput>> StartRunAsync<TInput, TOutput>(
        this DelphiTestHost host, Workflow<TInput, TOutput> workflow, TInput input, StartOptions? options = null) =>
        host.Client.Workflow(workflow).StartAsync(input, options);
}
