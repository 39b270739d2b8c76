namespace Delphi.DocExamples.Production;

public static class Telemetry
{
    #region telemetry-health
    public static void AddDelphiCheck(WebApplicationBuilder builder) => builder.Services.AddHealthChecks().AddDelphi();
    #endregion
}
