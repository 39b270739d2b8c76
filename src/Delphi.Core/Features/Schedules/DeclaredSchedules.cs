using Delphi.Authoring.Workflows;
using Delphi.Model.Payloads;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Tenancy.Deploys;
using Microsoft.Extensions.Hosting;

namespace Delphi.Features.Schedules;

/// <summary>A schedule as a workflow's <c>Configure</c> gave it.</summary>
internal sealed record ScheduleDeclaration(string Cron, object? Input, DeclaredScheduleOptions Options);

/// <summary>The schedules that this application's code declares, and how a tenant's stored ones are made to match.</summary>
internal sealed class DeclaredSchedules : IDeclarations
{
    // Spelt as its index is, so that they are not looked for among all of the tenant's schedules.
    private const string StoredHere = "delphi.schedules WHERE declared_by = $2 AND tenant || '' = $1";
    private const string Hashes = """
        SELECT (SELECT coalesce(bit_xor(declaration), 0) FROM delphi.schedules WHERE declared_by = $2 AND tenant || '' = t AND NOT retired), t
        FROM unnest($1) t
        """;

    private readonly List<Declared> _all = [];
    private readonly Firings _firings;

    public DeclaredSchedules(WorkflowCatalog catalog, PayloadSerializer serializer, Firings firings, IHostEnvironment? environment = null)
    {
        (_firings, Application) = (firings, environment?.ApplicationName ?? "");
        foreach (var workflow in catalog.Latest)
        {
            foreach (var declaration in workflow.Settings.Declarations.OfType<ScheduleDeclaration>())
            {
                var declared = Check(workflow, declaration, serializer);
                if (declaration.Options.Environments?.Contains(environment?.EnvironmentName, StringComparer.OrdinalIgnoreCase) != false)
                {
                    Add(declared);
                }
            }
        }

        Hash = _all.Aggregate(0L, (hash, each) => hash ^ StorableText.ShortHash($"{each.Hash}/{string.Join('/', each.Options.Tenants ?? ["/"])}"));
    }

    /// <summary>Each application retires only its own declarations, so several can share a database.</summary>
    public string Application { get; }

    public long Hash { get; }

    public Statement AreSynced(string tenant, Action<bool> onAnswer) => Statement.ForTenant(
        tenant,
        Hashes,
        [new[] { tenant }],
        [Application],
        row => onAnswer(row.GetInt64(0) == For(tenant).Aggregate(0L, (hash, each) => hash ^ each.Hash)));

    public bool Has(string tenant, string id) => For(tenant).Any(each => each.Spec.Id == id);

    public async Task<int> SyncAsync(RunTransaction transaction)
    {
        var wanted = For(transaction.Tenant).ToList();
        var stored = await ScheduleRow.LockForEditAsync(
            transaction,
            $"id_hash = ANY (ARRAY(SELECT id_hash FROM {StoredHere}) || $3)",
            Application,
            wanted.Select(each => StorableText.Hash(each.Spec.Id)).ToArray());
        foreach (var declared in wanted)
        {
            var existing = stored.Find(row => row.Spec.Id == declared.Spec.Id);
            var row = await _firings.SetAsync(transaction, existing, declared.Spec, declared.Options.RunOnInit);
            (row with { DeclaredBy = Application, Declaration = declared.Hash }).Save(transaction);
        }

        foreach (var row in stored.Where(row => !row.Retired && !wanted.Exists(declared => declared.Spec.Id == row.Spec.Id)))
        {
            (row with { Retired = true }).Save(transaction);
        }

        return wanted.Count;
    }

    private static Declared Check(LiveWorkflow workflow, ScheduleDeclaration declaration, PayloadSerializer serializer)
    {
        try
        {
            var (cron, input, options) = declaration;
            var spec = ScheduleSpec.Create(options.Id ?? workflow.Name, workflow, cron, input, workflow.InputType, options, serializer);
            workflow.ReadValidInput(spec.Input);
            var hash = StorableText.ShortHash($"{spec.Id}/{spec.Workflow}/{spec.Cron}/{spec.Timezone}/{spec.Missed}/{spec.Overlap}/{spec.Input}");
            return new(spec, options, hash);
        }
        catch (DelphiException error)
        {
            throw new WorkflowDefinitionException($"A schedule of the workflow '{workflow.Name}' is declared wrongly. {error.Message}", error);
        }
    }

    private void Add(Declared declared)
    {
        if (_all.Exists(other => other.Spec.Id == declared.Spec.Id
            && (other.Options.Tenants is null || declared.Options.Tenants?.Intersect(other.Options.Tenants).Any() != false)))
        {
            throw new WorkflowDefinitionException($"Two declared schedules have the id '{declared.Spec.Id}'. Give one an Id of its own.");
        }

        _all.Add(declared);
    }

    private IEnumerable<Declared> For(string tenant) => _all.Where(each => each.Options.Tenants?.Contains(tenant) != false);

    private sealed record Declared(ScheduleSpec Spec, DeclaredScheduleOptions Options, long Hash);
}
