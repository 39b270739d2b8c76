namespace Delphi.DocExamples;

public sealed record Signup(string Email);

/// <summary>Stands for the README's workflow, which the pages on hosting register.</summary>
public sealed class Onboarding : Workflow<Signup, Signup>
{
    protected override Node<Signup> Define(Node<Signup> signup) => signup.Do("welcome", s => Console.WriteLine($"Welcome, {s.Email}"));
}
