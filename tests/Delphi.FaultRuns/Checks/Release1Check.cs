using Delphi.FaultRuns.Services;

namespace Delphi.FaultRuns.Checks;

/// <summary>Shows that release 1, which cannot read an async method's run, neither writes to one nor complains of one.</summary>
internal sealed class Release1Check(Testbed testbed)
{
    /// <summary>Added to the connection string of each of release 1's processes.</summary>
    public const string Mark = ";Application Name=release1";

    // Claiming, postponing and ending work all change one of these two tables.
    private const string Watch = $"""
        CREATE TABLE release1_writes (run_id uuid, target text);
        GRANT ALL ON release1_writes TO {Server.Role};
        CREATE FUNCTION note_write() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
          INSERT INTO public.release1_writes VALUES ((to_jsonb(OLD) ->> TG_ARGV[0])::uuid, TG_TABLE_NAME);
          RETURN NULL;
        END $$;
        CREATE TRIGGER note_write AFTER UPDATE OR DELETE ON delphi.runs FOR EACH ROW
        WHEN (current_setting('application_name') = 'release1') EXECUTE FUNCTION note_write('id');
        CREATE TRIGGER note_write AFTER UPDATE OR DELETE ON delphi.queue FOR EACH ROW
        WHEN (current_setting('application_name') = 'release1') EXECUTE FUNCTION note_write('run_id')
        """;

    public Task WatchAsync() => Task.WhenAll(testbed.TenantDatabases.Select(database => testbed.Server.ExecuteAsync(database, Watch)));

    public async Task CheckAsync(IEnumerable<StoredRun> runs)
    {
        var methods =
            runs.Where(run => run.Definition.IsPastRelease1 || LimitCheck.Covers(run.Definition.Workflow)).Select(run => run.Id).ToHashSet();
        foreach (var database in testbed.TenantDatabases)
        {
            const string Sql = "SELECT DISTINCT run_id, target FROM release1_writes";
            var writes = await testbed.Server.QueryAsync(database, Sql, row => (Run: row.GetGuid(0), Table: row.GetString(1)));
            testbed.Report.Count(Coverage.Release1Writes, writes.Count);
            writes.FindAll(write => methods.Contains(write.Run)).ForEach(write => Broken($"It changed the run {write.Run} in delphi.{write.Table}."));
        }

        // It may fail to parse a run's state or definition without naming the run.
        string[] signs = ["JsonException", "'format'", .. methods.Select(id => $"{id}")];
        foreach (var line in testbed.Fleet.ReadRelease1Logs().Where(line => signs.Any(sign => line.Contains(sign, StringComparison.Ordinal))))
        {
            Broken($"It logged: {line.Trim()}");
        }
    }

    private void Broken(string how) => testbed.Report.Broken(Guarantee.Release1LeavesMethodsAlone, how);
}
