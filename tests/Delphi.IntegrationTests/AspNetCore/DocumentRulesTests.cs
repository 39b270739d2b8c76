using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Delphi.IntegrationTests.AspNetCore;

/// <summary>What a generator of clients needs of every route and schema, also of those that are added later.</summary>
public sealed partial class DocumentRulesTests(DocumentRulesTests.Fixture fixture) : IClassFixture<DocumentRulesTests.Fixture>
{
    private const string Id = "01900000-0000-7000-8000-000000000001";

    private readonly ApiHost _api = fixture.Api;

    public enum Size
    {
        Small,
        Large,
    }

    [GeneratedRegex(@"\A(?:[A-Z][a-z0-9]+)+\z")]
    private static partial Regex Words { get; }

    [GeneratedRegex(@"\{(?!tenant\}|id\})\w+\}")]
    private static partial Regex OtherPathParameter { get; }

    [Fact]
    public async Task Every_operation_has_a_name_for_a_method_one_success_and_problem_details()
    {
        var operations = Operations(await DocumentAsync());

        // A number at the end means that two routes have the same name.
        Assert.Distinct(operations.Select(each => (string?)each.Node["operationId"]));
        Assert.All(operations, each =>
        {
            Assert.Matches(Words, (string)each.Node["operationId"]!);
            Assert.DoesNotMatch(@"(?<!StartChain)\d$", (string)each.Node["operationId"]!);
            var responses = each.Node["responses"]!.AsObject();
            var (status, success) = Assert.Single(responses, response => response.Key.StartsWith('2'));
            Assert.Equal(status == "204", success!["content"] is null);
            Assert.NotNull(responses["default"]!["content"]!["application/problem+json"]);
            Assert.Equal(
                each.Path.Split('/').Where(part => part.StartsWith('{')), Parameters(each.Node, "path").Select(path => $"{{{path["name"]}}}"));
        });
    }

    [Fact]
    public async Task Every_object_and_choice_has_a_name_and_every_value_its_exact_type()
    {
        var document = await DocumentAsync();
        var named = document["components"]!["schemas"]!.AsObject();

        // A number at the end means that two types have the same name.
        Assert.All(named, component => Assert.True(Words.IsMatch(component.Key) && !char.IsDigit(component.Key[^1]), component.Key));
        Assert.All(Schemas(document), schema =>
        {
            string[] types = schema["type"] is JsonArray many ? [.. many.GetValues<string>()] : schema["type"] is { } one ? [(string)one!] : [];
            var isAnyJson = schema.ContainsKey("not") || (schema.Count == 0 && schema.Parent!.GetPropertyName() != "properties");
            var fault =
                (schema["properties"] ?? schema["enum"]) is not null && schema.Parent != named ? "has no name"
                : types is [] && !isAnyJson && (schema["$ref"] ?? schema["oneOf"]) is null ? "has no type"
                : schema["$ref"] is { } target && !named.ContainsKey($"{target}".Replace("#/components/schemas/", "")) ? "refers to no component"
                : types.Intersect(["integer", "number"]).Any() && schema["format"] is null ? "has no format"
                : types.Contains("array") && schema["items"] is null ? "has no items"
                : types.Contains("object") && (schema["properties"] ?? schema["additionalProperties"]) is null ? "has no fields"
                : schema["required"] is JsonArray needed && needed.Any(name => schema["properties"]![$"{name}"] is null) ? "requires what it lacks"
                : schema.ContainsKey("$comment") ? "names a .NET type"
                : null;
            Assert.True(fault is null, $"{schema.GetPath()} {fault}.");
        });
    }

    [Fact]
    public async Task A_reply_requires_what_it_always_has_and_a_body_only_what_must_be_sent()
    {
        var document = await DocumentAsync();
        var named = document["components"]!["schemas"]!;

        Assert.Equal(named["RunDetails"]!["properties"]!.AsObject().Select(field => field.Key), Required("RunDetails"));
        Assert.Equal(["type", "title", "status", "detail"], Required("Problem"));
        Assert.Equal(["workflow", "cron"], Required("NewSchedule"));
        Assert.Equal(("\"string\"", """["string","null"]"""), (TypeOf("workflow"), TypeOf("error")));
        Assert.True((bool)named["TaskResult"]!["properties"]!["retry"]!["default"]!);
        Assert.False((bool)document["paths"]!["/tenants/{tenant}/runs/{id}/cancel"]!["post"]!["requestBody"]!["required"]!);
        Assert.Null(document["paths"]!["/tenants/{tenant}/workflows/run/runs"]!["post"]!["requestBody"]);

        IEnumerable<string> Required(string name) => named[name]!["required"]!.AsArray().GetValues<string>();

        string TypeOf(string field) => named["RunDetails"]!["properties"]![field]!["type"]!.ToJsonString();
    }

    [Fact]
    public async Task Every_query_parameter_takes_what_its_schema_allows_and_no_other_type()
    {
        var document = await DocumentAsync();
        var cases = Operations(document).SelectMany(each => Parameters(each.Node, "query"), (each, parameter) => (each, parameter)).ToList();

        Assert.NotEmpty(cases);
        await Assert.AllAsync(cases, async pair =>
        {
            var (name, schema) = ((string)pair.parameter["name"]!, Resolve(pair.parameter["schema"]!["items"] ?? pair.parameter["schema"]!));
            string[] texts = ["word", "name=value"];
            string[] allowed = ($"{schema["type"]}", $"{schema["format"]}") switch
            {
                _ when schema["enum"] is JsonArray choices => [.. choices.GetValues<string>()],
                ("integer", _) => ["1"],
                ("number", _) => ["1.5"],
                ("boolean", _) => schema["const"] is null ? ["true", "false"] : ["true"],
                (_, "date-time") => ["2027-01-31T09:00:00.1234567%2B01:00"],
                (_, "uuid") => [Id],
                _ when schema["pattern"] is { } form => [.. texts.Where(text => Regex.IsMatch(text, $"{form}"))],
                _ => ["word"],
            };
            foreach (var value in allowed.Append("word").Distinct())
            {
                var reply = await SendAsync(pair.each.Method, pair.each.Path, Id, $"?{name}={value}");
                var isRefused = reply.Status == HttpStatusCode.BadRequest && reply.Text("detail")!.Contains($"'{value}'", StringComparison.Ordinal);
                Assert.True(
                    reply.Status != HttpStatusCode.InternalServerError && isRefused != allowed.Contains(value),
                    $"{pair.each.Path}?{name}={value}: {reply.Body}");
            }
        });

        JsonNode Resolve(JsonNode schema) => schema["$ref"] is { } target ? document["components"]!["schemas"]![$"{target}".Split('/')[^1]]! : schema;
    }

    [Fact]
    public async Task An_id_is_described_as_a_UUID_exactly_where_it_must_be_one() => await Assert.AllAsync(
        Operations(await DocumentAsync()).Where(each => each.Path.Contains("{id}", StringComparison.Ordinal)),
        async each => Assert.Equal(
            (each.Path, Parameters(each.Node, "path").Single(path => $"{path["name"]}" == "id")["schema"]!["format"]?.ToString() == "uuid"),
            (each.Path, (await SendAsync(each.Method, each.Path, "word")).Body.Contains("would be a UUID", StringComparison.Ordinal))));

    private static List<(string Method, string Path, JsonNode Node)> Operations(JsonNode document) =>
    [
        .. document["paths"]!.AsObject().SelectMany(path => path.Value!.AsObject(), (path, operation) => (operation.Key, path.Key, operation.Value!)),
    ];

    private static IEnumerable<JsonNode> Parameters(JsonNode operation, string place) =>
        operation["parameters"]!.AsArray().OfType<JsonNode>().Where(parameter => $"{parameter["in"]}" == place);

    private static IEnumerable<JsonObject> Schemas(JsonNode document)
    {
        return document["components"]!["schemas"]!.AsObject().Select(component => component.Value).Concat(InPaths(document["paths"])).SelectMany(All);

        static IEnumerable<JsonNode?> Children(JsonNode? node) =>
            node is JsonObject members ? members.Select(each => each.Value) : node as JsonArray ?? [];

        static IEnumerable<JsonNode?> InPaths(JsonNode? node) =>
            (node as JsonObject)?["schema"] is { } schema ? [schema] : Children(node).SelectMany(InPaths);

        static IEnumerable<JsonObject> All(JsonNode? node) => node is not JsonObject schema ? [] : Children(schema["properties"])
            .Concat(Children(schema["oneOf"])).Append(schema["items"]).Append(schema["additionalProperties"]).SelectMany(All).Prepend(schema);
    }

    private async Task<JsonNode> DocumentAsync() => JsonNode.Parse((await _api.GetAsync("openapi.json")).Is(HttpStatusCode.OK).Body)!;

    private Task<Reply> SendAsync(string method, string path, string id, string query = "")
    {
        var filled = OtherPathParameter.Replace(path, "echo").Replace("{tenant}", "acme").Replace("{id}", id);
        return _api.SendAsync(ApiHost.Request(HttpMethod.Parse(method), filled[1..] + query, method == "get" ? null : "{}"));
    }

    public sealed class Forest : List<Forest>;

    public sealed record Pair<T>(T First, T? Second);

    public sealed record Question(string Text);

    public sealed record Awkward(
        Awkward? Next,
        Forest Forest,
        Size[] Sizes,
        int[,] Grid,
        List<long[]> Left,
        List<long[]> Right,
        Pair<Question> Pair,
        object Any,
        Size? Size = Size.Large,
        double Ceiling = double.PositiveInfinity);

    public sealed class Fixture : ApiFixture
    {
        protected override async Task<ApiHost> StartAsync() => await KestrelApi.StartAsync(delphi => delphi
            .AddWorkflow(new Flow<Awkward, int>(input => input.Then("take", _ => 1), name: "awkward"))
            .AddWorkflow(new Flow<Question[], int>(input => input.Then("take", _ => 1), name: "many"))
            .AddWorkflow(new Flow<Nothing, int>(input => input.Then("take", _ => 1), name: "run")));
    }
}
