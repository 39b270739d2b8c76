namespace Delphi.FaultRuns.App.Cases;

internal sealed class Stamper(Stamp stamp) : IStepInterceptor
{
    public Task<object?> InterceptAsync(StepAttempt attempt, Func<Task<object?>> proceed)
    {
        stamp.Text = $"{attempt.Workflow}.{(attempt.IsRollback ? "rollback" : "step")}";
        return proceed();
    }
}
