using System.Text.Json;
using System.Text.Json.Nodes;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.UnitTests.Local;

public sealed class ComposeFileTests
{
    private static readonly Dictionary<string, string> Sample = JsonNode.Parse(
        File.ReadAllText(Path.Join(Repository.Root, "local.settings.sample.json")))!["Values"].Deserialize<Dictionary<string, string>>()!;

    private static readonly Uri Postgres = new(Sample["ConnectionStrings__Platform"]);

    [Fact]
    public void The_compose_file_serves_what_the_sample_settings_name()
    {
        var compose = File.ReadAllLines(Path.Join(Repository.Root, "compose.yaml")).Select(line => line.Trim()).ToHashSet();
        var (user, password) = (Postgres.UserInfo.Split(':')[0], Postgres.UserInfo.Split(':')[1]);

        Assert.Equal("UseDevelopmentStorage=true", Sample["AzureWebJobsStorage"]);
        Assert.Subset(compose, new HashSet<string>
        {
            $"POSTGRES_USER: {user}", $"POSTGRES_PASSWORD: {password}", $"POSTGRES_DB: {Postgres.AbsolutePath[1..]}",
            $"- {Postgres.Authority}:5432", "- 127.0.0.1:10000-10002:10000-10002",
        });
    }
}
