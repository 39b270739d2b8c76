using Delphi.Model.Payloads;
using Delphi.Store.Runs;
using Delphi.Store.Sql;

namespace Delphi.Features.Schedules;

/// <summary>A stored schedule, and its table's SQL.</summary>
internal sealed record ScheduleRow(ScheduleSpec Spec)
{
    public const string Select = """
        SELECT id, workflow, cron, timezone, input, missed, overlap, paused, next_at, declared_by, declaration, retired,
          last_fired_at, last_run, last_error, delphi.now()
        FROM delphi.schedules
        """;

    public bool Paused { get; init; }

    public DateTime? NextAt { get; init; }

    public string? DeclaredBy { get; init; }

    public long? Declaration { get; init; }

    public bool Retired { get; init; }

    public DateTime? LastFiredAt { get; init; }

    public Guid? LastRun { get; init; }

    public string? LastError { get; init; }

    public static ScheduleRow Read(Row row) => new(new ScheduleSpec(
        row.GetString(0),
        row.GetString(1),
        row.GetString(2),
        row.GetString(3),
        row.GetString(4),
        Enum.Parse<MissedFirings>(row.GetString(5)),
        Enum.Parse<Overlap>(row.GetString(6))))
    {
        Paused = row.GetBoolean(7),
        NextAt = row.GetFieldValue<DateTime?>(8),
        DeclaredBy = row.GetOrNull<string>(9),
        Declaration = row.GetFieldValue<long?>(10),
        Retired = row.GetBoolean(11),
        LastFiredAt = row.GetFieldValue<DateTime?>(12),
        LastRun = row.GetFieldValue<Guid?>(13),
        LastError = row.GetOrNull<string>(14),
    };

    public static ScheduleDetails ReadDetails(Row row, DelphiClient reader) => new(Read(row), row.GetDateTime(15), reader);

    /// <summary>Locks the rows that meet a condition. Edits of a tenant take turns, since a missing row cannot be locked.</summary>
    public static async Task<List<ScheduleRow>> LockForEditAsync(RunTransaction transaction, string condition, params object[] values)
    {
        List<ScheduleRow> rows = [];
        await transaction.ReadAsync(
            Statement.Call($"SELECT pg_advisory_xact_lock({AdvisoryLocks.Schedules}, hashtext($1))", transaction.Tenant),
            Statement.Query(
                $"{Select} WHERE tenant = $1 AND ({condition}) FOR UPDATE", [transaction.Tenant, .. values], row => rows.Add(Read(row))));
        return rows;
    }

    public void Save(RunTransaction transaction)
    {
        transaction.MakesWork = true;
        transaction.Write(Statement.Command(
            """
            INSERT INTO delphi.schedules (
              tenant, id_hash, id, workflow, cron, timezone, input, missed, overlap, paused, next_at, declared_by, declaration, retired,
              last_fired_at, last_run, last_error)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17)
            ON CONFLICT (tenant, id_hash) DO UPDATE SET
              (workflow, cron, timezone, input, missed, overlap, paused, next_at, declared_by, declaration, retired,
                last_fired_at, last_run, last_error)
              = ($4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17)
            """,
            transaction.Tenant, StorableText.Hash(Spec.Id), Spec.Id, Spec.Workflow, Spec.Cron, Spec.Timezone, Spec.Input, Spec.Missed.ToString(),
            Spec.Overlap.ToString(), Paused, NextAt, DeclaredBy, Declaration, Retired, LastFiredAt, LastRun, LastError));
    }
}
