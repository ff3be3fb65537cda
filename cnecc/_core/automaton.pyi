from .._reference.automaton import error_automaton as error_automaton
