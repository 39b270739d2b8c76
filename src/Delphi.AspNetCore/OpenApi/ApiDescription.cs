using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.AspNetCore.Starts;

namespace Delphi.AspNetCore.OpenApi;

/// <summary>Describes the mapped routes in OpenAPI 3.1, with a start route of its own for each workflow.</summary>
internal sealed class ApiDescription
{
    private const string Components = "#/components/schemas/";

    private readonly JsonObject _paths = [];
    private readonly JsonObject _schemas = [];
    private readonly Dictionary<Type, string> _names = [];
    private readonly HashSet<string> _operations = [];

    public JsonObject Build(string root, IReadOnlyList<ApiRoute> routes, IReadOnlyList<WorkflowDetails> workflows)
    {
        foreach (var route in routes)
        {
            Add(route, route.Pattern, route.Summary!, route.Body is null ? null : Refer(route.Body));
        }

        var start = routes.Single(route => route.Pattern == StartRoutes.Runs);
        foreach (var workflow in workflows)
        {
            var input = Register($"{Identifier(workflow.Name)}Input", JsonNode.Parse(workflow.InputSchema.GetRawText())!);
            var path = start.Pattern.Replace("{name}", Uri.EscapeDataString(workflow.Name), StringComparison.Ordinal);
            Add(start, path, $"Start {workflow.Name}", Reference(input));
        }

        return new()
        {
            ["openapi"] = "3.1.0",
            ["info"] = new JsonObject { ["title"] = "Delphi", ["version"] = typeof(DelphiClient).Assembly.GetName().Version!.ToString(3) },
            ["servers"] = new JsonArray(new JsonObject { ["url"] = root }),
            ["security"] = new JsonArray(new JsonObject { ["key"] = new JsonArray() }),
            ["paths"] = _paths,
            ["components"] = new JsonObject
            {
                ["securitySchemes"] = new JsonObject { ["key"] = new JsonObject { ["type"] = "http", ["scheme"] = "bearer" } },
                ["schemas"] = _schemas,
            },
        };
    }

    private static JsonObject Reference(string name) => new() { ["$ref"] = Components + name };

    private static JsonObject Content(string mediaType, JsonNode schema) => new() { [mediaType] = new JsonObject { ["schema"] = schema } };

    private static JsonObject Parameter(string name, string place) =>
        new() { ["name"] = name, ["in"] = place, ["required"] = place == "path", ["schema"] = new JsonObject { ["type"] = "string" } };

    private static string Identifier(string text) => string.Concat(
        new string([.. text.Where(c => c != '\'').Select(c => char.IsAsciiLetterOrDigit(c) ? c : ' ')])
            .Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => char.ToUpperInvariant(word[0]) + word[1..]));

    private static string NameOf(Type type) => string.Concat(type.GenericTypeArguments.Select(NameOf)) + type.Name.Split('`')[0];

    private static string Unused(string name, Func<string, bool> isFree) =>
        Enumerable.Range(1, int.MaxValue).Select(n => n == 1 ? name : string.Create(CultureInfo.InvariantCulture, $"{name}{n}")).First(isFree);

    // The exporter's references start from the schema's own root, which has become part of the document.
    private static void Rebase(JsonNode? node, string root)
    {
        if (node is JsonObject described && described["$ref"] is JsonValue reference && reference.ToString() is ['#', .. var pointer])
        {
            described["$ref"] = root + pointer;
        }

        foreach (var child in node is JsonObject members ? members.Select(member => member.Value) : node as JsonArray ?? [])
        {
            Rebase(child, root);
        }
    }

    private void Add(ApiRoute route, string path, string summary, JsonNode? body)
    {
        var success = new JsonObject { ["description"] = "Success" };
        if (route.Reply is not null)
        {
            success["content"] = Content(route.MediaType, Refer(route.Reply));
        }

        var operation = new JsonObject
        {
            ["operationId"] = Unused(Identifier(summary.Split(',')[0]), _operations.Add),
            ["summary"] = summary,
            ["description"] = route.Access switch
            {
                AccessLevel.Anyone => "Needs no key.",
                AccessLevel.Signature => "Needs the sender's signature.",
                AccessLevel.Worker => "Needs a remote worker's token or key.",
                AccessLevel.Dispatch => "Needs the dispatch key or an administrator.",
                AccessLevel.Describe or AccessLevel.Read => "Needs a reader.",
                AccessLevel.Operate => "Needs an operator.",
                _ => "Needs an administrator.",
            },
            ["tags"] = new JsonArray(path.Replace(ApiRoutes.Tenant + "/", "/", StringComparison.Ordinal).Split('/', '.')[1]),
            ["parameters"] = new JsonArray(
            [
                .. path.Split('/').Where(part => part.StartsWith('{')).Select(part => Parameter(part[1..^1], "path")),
                .. route.Parameters.Select(name => Parameter(name, "query")),
                .. route.Headers.Select(name => Parameter(name, "header")),
            ]),
            ["responses"] = new JsonObject
            {
                [route.Status.ToString(CultureInfo.InvariantCulture)] = success,
                ["default"] = new JsonObject { ["description"] = "An error", ["content"] = Content(Problems.MediaType, Refer(typeof(Problem))) },
            },
        };
        if (body is not null)
        {
            operation["requestBody"] = new JsonObject { ["required"] = true, ["content"] = Content("application/json", body) };
        }

        if (route.Access is AccessLevel.Anyone or AccessLevel.Signature)
        {
            operation["security"] = new JsonArray();
        }

        (_paths[path] ??= new JsonObject())[route.Method.ToLowerInvariant()] = operation;
    }

    private JsonObject Refer(Type type) =>
        type == typeof(JsonElement) ? []
        : type == typeof(string) ? new() { ["type"] = "string" }
        : Reference(_names.GetValueOrDefault(type) ?? (_names[type] = Register(NameOf(type), ApiJson.Schemas.Of(type))));

    private string Register(string wanted, JsonNode schema)
    {
        var name = Unused(wanted, name => !_schemas.ContainsKey(name));
        Rebase(_schemas[name] = schema, Components + name);
        return name;
    }
}
