using System.Text.Json;
using System.Text.Json.Nodes;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.PackagingTests.Infra;

/// <summary>The parameters of a deployment that decide what the app is told.</summary>
internal sealed record Deployment(
    string PostgresSize = "Standard_B2s", int MaxInstances = 10, bool Listener = false, bool Redis = false, bool Extras = false,
    int HttpConcurrency = 16)
{
    public const string VaultUri = "https://vault.invalid/";

    public static readonly string[] Origins = ["https://app.example.com", "http://localhost:5173"];

    public JsonObject ToJson() => JsonSerializer.SerializeToNode(new
    {
        identity = new { id = "/identity", name = "delphi-app", client_id = "client", principal_id = "principal" },
        tenant_id = "22222222-2222-2222-2222-222222222222",
        storage_account = "storage",
        package_container_url = "https://storage.invalid/packages",
        postgres_host = "postgres.invalid",
        postgres_size = PostgresSize,
        vault_uri = VaultUri,
        redis_host = Redis ? "redis.invalid" : "",
        telemetry = "InstrumentationKey=none",
        max_instances = MaxInstances,
        instance_memory_mb = Extras ? 4096 : 2048,
        http_concurrency = HttpConcurrency,
        rolling_updates = Extras,
        listener = Listener,
        entra_audience = Extras ? "api://delphi" : "",
        allowed_origins = Extras ? Origins : [],
        extra_settings = Extras ? new Dictionary<string, string> { ["DelphiWakeSchedule"] = "*/5 * * * * *" } : [],
    })!.AsObject();
}

/// <summary>Evaluates the templates with their own tools, which for this reach neither Azure nor a registry.</summary>
internal static class Templates
{
    public static string Infra => Path.Join(Repository.Root, "infra");

    /// <summary>For each deployment, <c>settings</c> and <c>config</c>.</summary>
    public static async Task<JsonArray> ConfigureWithBicepAsync(IEnumerable<Deployment> deployments)
    {
        using var shell = new Shell();
        shell.Write("deployments.json", new JsonArray([.. deployments.Select(each => each.ToJson())]).ToJsonString());
        shell.Write("test.bicepparam", $$"""
            using none
            import { appSettings, functionAppConfig } from '{{From(shell, "bicep/configuration.bicep")}}'

            param results = map(any(loadJsonContent('deployments.json')), it => {
              settings: appSettings({
                identity: { name: it.identity.name, clientId: it.identity.client_id, principalId: it.identity.principal_id }
                tenantId: it.tenant_id, storageAccount: it.storage_account, postgresHost: it.postgres_host, postgresSize: it.postgres_size
                vaultUri: it.vault_uri, redisHost: it.redis_host, telemetry: it.telemetry, maxInstances: it.max_instances
                httpConcurrency: it.http_concurrency, listener: it.listener, entraAudience: it.entra_audience, extraSettings: it.extra_settings
                allowedOrigins: it.allowed_origins
              })
              config: functionAppConfig({
                identityId: it.identity.id, packageContainerUrl: it.package_container_url, maxInstances: it.max_instances
                instanceMemoryMb: it.instance_memory_mb, httpConcurrency: it.http_concurrency, rollingUpdates: it.rolling_updates
                listener: it.listener
              })
            })
            """);
        await shell.RunAsync(Shell.Tool("bicep"), "build-params", "test.bicepparam", "--no-restore");
        return JsonNode.Parse(shell.Read("test.json"))!["parameters"]!["results"]!["value"]!.AsArray();
    }

    /// <summary>The same from Terraform.</summary>
    public static async Task<JsonArray> ConfigureWithTerraformAsync(IEnumerable<Deployment> deployments)
    {
        using var shell = new Shell();
        var terraform = await PrepareTerraformAsync(shell, deployments);
        await shell.RunAsync(terraform, "apply", "-auto-approve", "-input=false", "-no-color");
        return JsonNode.Parse(shell.Read("terraform.tfstate"))!["outputs"]!["results"]!["value"]!.AsArray();
    }

    /// <summary>Writes a root module that calls only the configuration, and gives the program.</summary>
    public static async Task<string> PrepareTerraformAsync(Shell shell, IEnumerable<Deployment> deployments)
    {
        var (modules, results) = (new JsonObject(), new JsonArray());
        foreach (var (index, deployment) in deployments.Index())
        {
            (modules[$"m{index}"] = deployment.ToJson())["source"] = From(shell, "terraform/configuration");
            results.Add(new JsonObject
            {
                ["settings"] = $"${{module.m{index}.app_settings}}",
                ["config"] = $"${{module.m{index}.function_app_config}}",
            });
        }

        var outputs = new JsonObject { ["results"] = new JsonObject { ["value"] = results } };
        shell.Write("main.tf.json", new JsonObject { ["module"] = modules, ["output"] = outputs }.ToJsonString());
        shell.Variables["CHECKPOINT_DISABLE"] = "1";
        var terraform = Shell.Tool("terraform");
        await shell.RunAsync(terraform, "get", "-no-color");
        return terraform;
    }

    /// <summary>Writes parameters for main.bicep, and gives the arguments that have Bicep predict the resources in test.snapshot.json.</summary>
    public static string[] PrepareSnapshot(Shell shell, params string[] parameters)
    {
        const string Id = "11111111-1111-1111-1111-111111111111";
        string[] all = ["alertEmail = 'ops@example.com'", $"administratorId = '{Id}'", "administratorName = 'ops@example.com'", .. parameters];
        shell.Write("test.bicepparam", $"using '{From(shell, "bicep/main.bicep")}'\n{string.Concat(all.Select(each => $"param {each}\n"))}");
        return
        [
            "snapshot", "test.bicepparam", "--mode", "Overwrite",
            "--tenant-id", Id, "--subscription-id", Id, "--resource-group", "group", "--location", "westeurope",
        ];
    }

    private static string From(Shell shell, string path) => Path.GetRelativePath(shell.Folder, Path.Join(Infra, path)).Replace('\\', '/');
}
