# Defines the dependency 'study'.
