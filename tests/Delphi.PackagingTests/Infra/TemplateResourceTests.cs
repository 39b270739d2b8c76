using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Delphi.PackagingTests.Infra;

/// <summary>Bicep's own prediction of what main.bicep deploys. Terraform can make none without its providers.</summary>
public sealed partial class TemplateResourceTests : IDisposable
{
    private readonly Shell _shell = new();

    [GeneratedRegex(@"^param (?<name>\w+) .*?( = (?<default>.+))?$", RegexOptions.Multiline)]
    private static partial Regex BicepParameter { get; }

    [GeneratedRegex("""^variable "(?<name>\w+)" \{\n(  (default +=\ (?<default>.+)|.+)\n)*""", RegexOptions.Multiline)]
    private static partial Regex TerraformVariable { get; }

    [GeneratedRegex("""^output "?(?<name>\w+)""", RegexOptions.Multiline)]
    private static partial Regex Output { get; }

    [Fact]
    public async Task By_default_nothing_is_always_on_but_Postgres_and_nothing_takes_a_password_or_shared_key()
    {
        var resources = await PredictAsync();

        Assert.Empty(resources["sites"].Single()["functionAppConfig"]!["scaleAndConcurrency"]!["alwaysReady"]!.AsArray());
        Assert.Empty(resources["redisEnterprise"].Concat(resources["privateEndpoints"]).Concat(resources["virtualNetworks"]));
        Assert.Equal("Disabled", (string?)resources["flexibleServers"].Single()["authConfig"]!["passwordAuth"]);
        Assert.False((bool)resources["storageAccounts"].Single()["allowSharedKeyAccess"]!);
        Assert.True((bool)resources["components"].Single()["DisableLocalAuth"]!);
        Assert.Equal("429", (string?)resources["configurations"].Single()["value"]);
        Assert.Contains("'delphi.timer.ticks'", (string?)resources["scheduledQueryRules"].Single()["criteria"]!["allOf"]![0]!["query"]);
    }

    [Fact]
    public async Task Private_networking_closes_every_store_and_gives_each_an_endpoint()
    {
        var resources = await PredictAsync("privateNetworking = true", "redisSize = 'Balanced_B0'");
        string[] stores = ["storageAccounts", "flexibleServers", "vaults", "redisEnterprise"];

        Assert.All(stores.Select(store => resources[store].Single()), store =>
            Assert.Equal("Disabled", (string?)(store["network"] ?? store)["publicNetworkAccess"]));
        Assert.Empty(resources["firewallRules"]);
        Assert.Equal(stores.Order(), resources["privateEndpoints"]
            .Select(endpoint => ((string)endpoint["privateLinkServiceConnections"]![0]!["properties"]!["privateLinkServiceId"]!).Split('/')[^2])
            .Distinct().Order());
        Assert.Equal(resources["privateEndpoints"].Count(), resources["privateDnsZoneGroups"].Count());
        Assert.Contains("queue", resources["privateEndpoints"]
            .Select(endpoint => (string?)endpoint["privateLinkServiceConnections"]![0]!["properties"]!["groupIds"]![0]));
    }

    [Fact]
    public async Task Both_make_the_queue_of_alarms_and_let_the_app_use_it()
    {
        const string QueueDataContributor = "974c5e8b-45b9-4653-ba55-5f855dd0fb88";
        var resources = await PredictAsync();
        var terraform = Read("terraform/storage.tf");

        Assert.Single(resources["queues"]);
        Assert.Contains("/queueServices/default/queues/delphi-alarms\"", _shell.Read("test.snapshot.json"), StringComparison.Ordinal);
        Assert.Contains(resources["roleAssignments"], role => $"{role["roleDefinitionId"]}".EndsWith(QueueDataContributor, StringComparison.Ordinal));

        // With the account's name in place of its id, the provider would need a route to the account.
        Assert.Matches(@"""azurerm_storage_queue"" ""alarms"" \{\s+name += module.configuration.alarm_queue\s+storage_account_id ", terraform);
        Assert.Contains("\"Storage Queue Data Contributor\"", terraform, StringComparison.Ordinal);
    }

    [Fact]
    public void Both_give_the_site_the_allowed_origins_without_credentials()
    {
        Assert.Contains("cors: { allowedOrigins: allowedOrigins, supportCredentials: false }", Read("bicep/main.bicep"), StringComparison.Ordinal);
        Assert.Matches(@"cors += \{ allowedOrigins = var.allowed_origins, supportCredentials = false \}", Read("terraform/main.tf"));
    }

    [Fact]
    public void Neither_writes_over_a_key_that_the_vault_holds_or_has_held()
    {
        var (bicep, terraform) = (Read("bicep/modules/vault.bicep"), Read("terraform/vault.tf"));

        Assert.Equal(bicep.AsSpan().Count("vaults/secrets@"), bicep.AsSpan().Count("@onlyIfNotExists()"));
        Assert.Contains("enablePurgeProtection: true", bicep, StringComparison.Ordinal);
        Assert.Matches("purge_protection_enabled += true", terraform);
        Assert.Matches(@"ignore_changes += \[value, value_wo_version\]\s+prevent_destroy += true", terraform);
        Assert.Matches("recover_soft_deleted_secrets += false", Read("terraform/providers.tf"));
    }

    [Fact]
    public void Both_give_the_same_outputs() =>
        Assert.Equal(Parameters(Output, "bicep/main.bicep").Keys.Order(), Parameters(Output, "terraform/outputs.tf").Keys.Order());

    [Theory]
    [InlineData("maxInstances = 47", "too few connections")]
    [InlineData("postgresSize = 'Standard_B1ms'", "must be one of")]
    public async Task Bicep_refuses_a_server_that_cannot_serve_the_instances(string parameter, string says) =>
        Assert.Contains(says, await _shell.FailAsync(Shell.Tool("bicep"), Templates.PrepareSnapshot(_shell, parameter)), StringComparison.Ordinal);

    [Fact]
    public async Task Bicep_accepts_the_most_instances_that_a_server_serves_and_one_request_at_a_time() =>
        Assert.Single((await PredictAsync("maxInstances = 46", "httpConcurrency = 1"))["flexibleServers"]);

    [Theory]
    [InlineData("Standard_B2s", 47, "too few connections")]
    [InlineData("Standard_B1ms", 1, "must be one of")]
    public async Task Terraform_refuses_a_server_that_cannot_serve_the_instances(string size, int instances, string says)
    {
        var terraform = await Templates.PrepareTerraformAsync(_shell, [new(size, instances)]);

        Assert.Contains(says, await _shell.FailAsync(terraform, "plan", "-input=false", "-no-color"), StringComparison.Ordinal);
    }

    [Fact]
    public void Both_take_the_same_parameters_with_the_same_defaults_and_the_docs_list_them()
    {
        var bicep = Parameters(BicepParameter, "bicep/main.bicep");
        var terraform = Parameters(TerraformVariable, "terraform/variables.tf");
        var docs = File.ReadAllText(Path.Join(Templates.Infra, "../docs/production/deploying.md")).Replace("_", "", StringComparison.Ordinal);

        Assert.Equal(bicep.Keys.Concat(["resourcegroup", "existingkeys"]).Order(), terraform.Keys.Order());
        Assert.All(bicep.Where(each => !each.Value.Contains('(', StringComparison.Ordinal)), each => Assert.Equal(each.Value, terraform[each.Key]));
        Assert.All(terraform.Keys, name => Assert.Contains($"`{name}`", docs, StringComparison.OrdinalIgnoreCase));
    }

    public void Dispose() => _shell.Dispose();

    private static string Read(string file) => File.ReadAllText(Path.Join(Templates.Infra, file)).ReplaceLineEndings("\n");

    private static Dictionary<string, string> Parameters(Regex pattern, string file) =>
        pattern.Matches(Read(file)).ToDictionary(
            match => match.Groups["name"].Value.Replace("_", "", StringComparison.Ordinal).ToLowerInvariant(),
            match => match.Groups["default"].Value.Replace('\'', '"'));

    // Each resource's properties, by the last part of its type.
    private async Task<ILookup<string, JsonNode>> PredictAsync(params string[] parameters)
    {
        await _shell.RunAsync(Shell.Tool("bicep"), Templates.PrepareSnapshot(_shell, parameters));
        return JsonNode.Parse(_shell.Read("test.snapshot.json"))!["predictedResources"]!.AsArray()
            .ToLookup(resource => ((string)resource!["type"]!).Split('/')[^1], resource => resource!["properties"] ?? new JsonObject());
    }
}
