using System.Diagnostics;
using System.Text.Json.Nodes;
using Delphi.FunctionsHost.Metadata;

namespace Delphi.FunctionsHost.Workers;

/// <summary>The command line and environment that a worker is launched with.</summary>
internal static class WorkerCommand
{
    private static readonly string[] Inherited = ["PATH", "HOME", "LANG", "TMPDIR", "TMP", "TEMP", "SYSTEMROOT", "USERPROFILE"];

    public static ProcessStartInfo Create(string appDirectory, Uri rpcAddress, AppSettings settings)
    {
        var config = JsonNode.Parse(File.ReadAllText(Path.Combine(appDirectory, "worker.config.json")))!["description"]!;
        var executable = ((string)config["defaultExecutablePath"]!)
            .Replace("{WorkerRoot}", appDirectory + Path.DirectorySeparatorChar, StringComparison.Ordinal);
        string[] arguments =
        [
            Path.Combine(appDirectory, (string)config["defaultWorkerPath"]!),
            "--functions-uri", rpcAddress.ToString(),
            "--functions-worker-id", Guid.NewGuid().ToString(),
            "--functions-request-id", Guid.NewGuid().ToString(),
            "--functions-grpc-max-message-length", "2147483647",
        ];
        var command = new ProcessStartInfo(executable, arguments) { WorkingDirectory = appDirectory };

        // A connection string in the developer's shell must not become a setting of the app under test.
        foreach (var name in command.Environment.Keys.Where(name => !IsInherited(name)).ToList())
        {
            command.Environment.Remove(name);
        }

        command.Environment["FUNCTIONS_APPLICATION_DIRECTORY"] = appDirectory;
        command.Environment["FUNCTIONS_WORKER_DIRECTORY"] = appDirectory;
        command.Environment["AzureWebJobsScriptRoot"] = appDirectory;
        // A killed runtime would leave its debugger pipes in the temporary folder.
        command.Environment["DOTNET_EnableDiagnostics"] = "0";
        foreach (var (name, value) in settings.Variables)
        {
            command.Environment[name] = value;
        }

        return command;
    }

    private static bool IsInherited(string name) =>
        name.StartsWith("DOTNET_", StringComparison.Ordinal) || Inherited.Contains(name, StringComparer.OrdinalIgnoreCase);
}
