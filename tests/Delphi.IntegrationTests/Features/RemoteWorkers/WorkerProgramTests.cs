using System.Diagnostics;
using System.Net;

namespace Delphi.IntegrationTests.Features.RemoteWorkers;

public sealed class WorkerProgramTests : IDisposable
{
    private readonly DirectoryInfo _keys = Directory.CreateTempSubdirectory("delphi-keys-");

    [Fact]
    public async Task A_worker_in_a_process_of_its_own_runs_a_labelled_step_through_the_Functions_app()
    {
        await using var api = await FunctionsApi.StartAsync();
        await api.AddTenantAsync("acme");
        var invited = (await api.PostAsync("tenants/acme/workers", """{"name": "box", "labels": ["hasher"]}""")).Is(HttpStatusCode.OK);
        var run = await api.StartRunAsync("acme", "checksum", """{"text": "abc"}""");

        using var worker = Process.Start(new ProcessStartInfo("dotnet", [Path.Join(AppContext.BaseDirectory, "Delphi.TestRemoteWorker.dll")])
        {
            RedirectStandardInput = true,
            WorkingDirectory = _keys.FullName,
            Environment =
            {
                ["DelphiWorker__Url"] = new Uri(api.Http.BaseAddress!, "tenants/acme").AbsoluteUri,
                ["DelphiWorker__Token"] = invited.Text("token"),
                ["DelphiWorker__KeyDirectory"] = _keys.FullName,
                ["Logging__LogLevel__Microsoft"] = "None",
                ["DOTNET_EnableDiagnostics"] = "0",
                ["EXIT_WHEN_INPUT_ENDS"] = "1",
            },
        })!;
        try
        {
            var output = (await api.UntilAsync(run))["output"];

            Assert.Equal("ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad", output.GetProperty("sha256").GetString());
            Assert.Equal(worker.Id, output.GetProperty("processId").GetInt32());

            await api.SendAsync(ApiHost.Request(HttpMethod.Delete, $"tenants/acme/workers/{invited.Text("workerId")}"));
            await Wait.UntilAsync(() => worker.HasExited, "the revoked worker to exit");
        }
        finally
        {
            worker.Kill();
        }
    }

    public void Dispose() => _keys.Delete(recursive: true);
}
